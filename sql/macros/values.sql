{# Conversions of a user's value, given its kind. What cannot be converted becomes NULL. #}

{% macro trimmed(value) %}trim(cast({{ value }} as varchar), {{ " \t\r\n\u00a0" }}){% endmacro %}

{% macro as_text(value, kind) -%}
{% if kind == "integer" %}
cast({{ value }} as varchar)
{%- else %}
nullif({{ trimmed(value) }}, '')
{%- endif %}
{%- endmacro %}

{# Text in which 1, 1.0 and '1' are the same, and '01' is not. #}
{% macro as_code(value, kind) -%}
{% set text = as_text(value, kind) %}
{% if kind in ("integer", "boolean") %}
{{ text }}
{%- elif kind == "date" %}
cast(cast({{ value }} as date) as varchar)
{%- else %}
case
    when cast({{ value }} as varchar) not like '%.%' then {{ text }}
    when {{ text }} = '-0.0' then '0'
    when regexp_matches({{ text }}, '^-?[0-9]+[.][0-9]*0$') then rtrim(rtrim({{ text }}, '0'), '.')
    else {{ text }}
end
{%- endif %}
{%- endmacro %}

{% macro as_level(value, kind) -%}
{% if kind == "integer" %}{{ as_code(value, kind) }}{% else %}lower({{ as_code(value, kind) }}){% endif %}
{%- endmacro %}

{% macro as_number(value, kind) -%}
{% if kind in ("integer", "number") %}
cast({{ value }} as double)
{%- elif kind == "boolean" %}
cast(cast({{ value }} as integer) as double)
{%- elif kind == "single" %}
{# By way of text, so that a 4-byte 0.7 stays on the band edge 0.7. #}
cast(cast({{ value }} as varchar) as double)
{%- else %}
case lower({{ as_text(value, kind) }})
    when 'true' then 1 when 'false' then 0
    else try_cast({{ as_text(value, kind) }} as double)
end
{%- endif %}
{%- endmacro %}

{% macro as_date(value, kind) -%}
{% if kind == "date" %}
cast({{ value }} as date)
{%- else %}
{% set text = as_text(value, kind) %}
{# Only year-first text: the engines would read 01/02/24 as the year 1. Excel's day numbers count
   from 10000, in 1927, so that a year or an age is never taken for one. #}
case
    when regexp_matches({{ text }}, '^[0-9]{4}-') then try_cast({{ text }} as date)
    when regexp_matches({{ text }}, '^[1-7][0-9]{4}([.][0-9]+)?$')
        then cast('1899-12-30' as date) + try_cast(substring({{ text }}, 1, 5) as integer)
    when regexp_matches({{ text }}, '^(19|20|99)[0-9]{6}([.]0+)?$') then try_cast(
        substring({{ text }}, 1, 4) || '-' || substring({{ text }}, 5, 2) || '-' || substring({{ text }}, 7, 2)
        as date
    )
end
{%- endif %}
{%- endmacro %}

{% macro as_boolean(value, kind) -%}
{% if kind == "boolean" %}
{{ value }}
{%- elif kind in ("text", "any") %}
case
    when lower({{ as_text(value, kind) }}) in ('true', 't', 'yes', 'y') then true
    when lower({{ as_text(value, kind) }}) in ('false', 'f', 'no', 'n') then false
    else try_cast({{ as_text(value, kind) }} as double) <> 0
end
{%- else %}
({{ value }} <> 0)
{%- endif %}
{%- endmacro %}

{# A column as the kind that it had in the experience, so that expressions mean the same. #}
{% macro as_kind(value, kind, expected) -%}
{% if expected == "text" %}
{{ as_code(value, kind) }}
{%- elif expected == "integer" %}
case when floor({{ as_number(value, kind) }}) = {{ as_number(value, kind) }}
    then try_cast({{ as_number(value, kind) }} as bigint)
end
{%- elif expected == "date" %}
{{ as_date(value, kind) }}
{%- elif expected == "boolean" %}
{{ as_boolean(value, kind) }}
{%- else %}
{{ as_number(value, kind) }}
{%- endif %}
{%- endmacro %}

{% macro unreadable(value, converted) -%}
({{ as_text(value, "any") }} is not null and ({{ converted }}) is null)
{%- endmacro %}

{# False for infinity and for NaN, which every engine sorts above all numbers. #}
{% macro is_finite(value) %}abs({{ value }}) < 1e300{% endmacro %}

{% macro text(value) %}cast({{ value }} as varchar){% endmacro %}
