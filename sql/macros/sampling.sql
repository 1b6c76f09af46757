{# A row's lottery ticket. md5 gives the same one on every engine. #}
{% macro ticket(seed, keys) -%}
md5(concat_ws('|', {{ seed | string }}, {{ keys | join }}))
{%- endmacro %}

{# The codes of a row's levels as one text. #}
{% macro stratum(codes) -%}
concat_ws('|', 's'{% for code in codes %}, cast({{ code }} as varchar){% endfor %})
{%- endmacro %}

{% macro by_stratum(stratum, values) -%}
case {{ stratum }}{% for name, value in values.items() %} when {{ name }} then {{ value }}{% endfor %} end
{%- endmacro %}

{% macro is_drawn(ticket, stratum, last_tickets) -%}
coalesce({{ ticket }} <= {{ by_stratum(stratum, last_tickets) }}, false)
{%- endmacro %}
