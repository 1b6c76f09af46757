select * from (
{{ query }}
) as found
limit {{ most }}
