{% macro where_equal(equal) %}
{% for column, value in equal.items() %}
{% if loop.first %}where{% else %}and{% endif %} {{ column | name }} {% if value is none %}is null{% else %}= {{ value }}{% endif +%}
{% endfor %}
{% endmacro %}

{# One of several numbered columns: numbered("key", 0) is "key_0". #}
{% macro numbered(prefix, number) %}{{ (prefix ~ "_" ~ number) | name }}{% endmacro %}

{# The first `count` of them, separated by commas. #}
{% macro all_numbered(prefix, count) -%}
{% for i in range(count) %}{{ numbered(prefix, i) }}{% if not loop.last %}, {% endif %}{% endfor %}
{%- endmacro %}

{% macro all_of(conditions) %}({{ (conditions or [true]) | join(" and ") }}){% endmacro %}
