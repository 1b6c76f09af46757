create or replace table {{ schema }}.{{ name | name }} as
{{ query }}
