{% from "macros/rows.sql" import where_equal %}
update {{ schema }}.{{ name | name }} set
{% for column, value in changes.items() %}
    {{ column | name }} = {{ value }}{% if not loop.last %},{% endif +%}
{% endfor %}
{{ where_equal(equal) }}
