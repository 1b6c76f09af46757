{% from "macros/rows.sql" import where_equal %}
delete from {{ schema }}.{{ name | name }}
{{ where_equal(equal) }}
