{% from "macros/rows.sql" import where_equal %}
select * from {{ schema }}.{{ name | name }}
{{ where_equal(equal) }}
