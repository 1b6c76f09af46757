copy (
{{ query }}
) to {{ path }} (format csv, header false, force_quote *)
