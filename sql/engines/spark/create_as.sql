create table {{ schema }}.{{ name }} as
{{ query }}
