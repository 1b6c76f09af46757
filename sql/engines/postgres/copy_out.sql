copy (
{{ query }}
) to stdout (format csv, header, force_quote *)
