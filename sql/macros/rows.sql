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

{# Factors' codes as the digits of one number. Doubles are quickest: they need no overflow check. #}
{% macro packed(strides, size) -%}
cast({% for place, stride in strides.items() %}cast({{ numbered("factor", place) }} as double) * {{ stride }}{% if not loop.last %} + {% endif %}{% endfor %} as {% if size < 2 ** 31 %}integer{% else %}bigint{% endif %})
{%- endmacro %}

{% macro equal(left, right) %}({{ left }} = {{ right }}){% endmacro %}

{% macro all_of(conditions) %}({{ (conditions or [true]) | join(" and ") }}){% endmacro %}

{% macro same_keys(left, right, count) -%}
{% for i in range(count) %}{{ left | name }}.{{ numbered("key", i) }} = {{ right | name }}.{{ numbered("key", i) }}{% if not loop.last %} and {% endif %}{% endfor %}
{%- endmacro %}

{# Several values as one text, for a person to read. #}
{% macro as_one_text(values) -%}
concat_ws(', ', {% for value in values %}cast({{ value }} as varchar){% if not loop.last %}, {% endif %}{% endfor %})
{%- endmacro %}

{# The sum over coverages of (holds, value) pairs. #}
{% macro total_held(parts) -%}
({% for holds, value in parts %}coalesce(case when {{ holds or true }} then {{ value }} end, 0){% if not loop.last %} + {% endif %}{% endfor %})
{%- endmacro %}

{# `sets` has a list of factors' numbers for each. #}
{% macro grouping_sets(sets) -%}
grouping sets ({% for factors in sets %}({% for i in factors %}{{ numbered("factor", i) }}{% if not loop.last %}, {% endif %}{% endfor %}){% if not loop.last %}, {% endif %}{% endfor %})
{%- endmacro %}
