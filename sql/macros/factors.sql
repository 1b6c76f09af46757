{# From a raw value to a factor's code: its level counted from 0, or its number. #}
{% from "macros/values.sql" import is_finite, text %}

{# The item at a position counted from 0. #}
{% macro pick(items, position) %}list_extract([{{ items | join }}], {{ position }} + 1){% endmacro %}

{# Where a text stands among others, from 0, or NULL. An ENUM makes it one hash lookup. #}
{% macro position_of(key, texts) -%}
cast(enum_code(try_cast({{ key }} as enum({{ texts | join }}))) as integer)
{%- endmacro %}

{# Halves the bands at each step, which keeps many bands quick and shallow. #}
{% macro band(value, edges, first=0) -%}
{% if edges | length > 8 %}
{% set half = (edges | length) // 2 %}
case when {{ value }} < {{ edges[half] }} then {{ band(value, edges[:half], first) }}
else {{ band(value, edges[half + 1:], first + half + 1) }} end
{%- else %}
case{% for edge in edges %} when {{ value }} < {{ edge }} then {{ first + loop.index0 }}{% endfor %} else {{ first + edges | length }} end
{%- endif %}
{%- endmacro %}

{% macro look_up(key, codes) -%}
{% if not codes %}
cast(null as integer)
{%- elif codes.values() | list == range(codes | length) | list %}
{{ position_of(key, codes) }}
{%- else %}
{{ pick(codes.values(), position_of(key, codes)) }}
{%- endif %}
{%- endmacro %}

{# The code of a raw value that is spelt just as in the experience, and a comma. Nearly every row
   is, and so is spared the trimming and lowering that make a level's key. #}
{% macro shortcut(factor, raw, kind) -%}
{% if kind == "text" %}
{{ look_up(text(raw), factor.exact_codes()) }},
{% elif kind in ("integer", "number") and factor.whole_number_codes() %}
{% set first, codes = factor.whole_number_codes() %}
{% set place %}cast({{ raw }} as integer) - {{ first }}{% endset %}
case when {{ raw }} between {{ first }} and {{ first + codes | length - 1 }}{% if kind == "number" %} and {{ raw }} = floor({{ raw }}){% endif %} then {% if codes == range(codes | length) | list %}{{ place }}{% else %}{{ pick(codes, place) }}{% endif %} end,
{% endif %}
{%- endmacro %}

{# `bound` is a Bound: a level's key for a categorical factor, and a number for the others. #}
{% macro code(factor, bound) -%}
{% set value = bound.sql %}
{% if factor.kind == "categorical" %}
coalesce(
{{ shortcut(factor, bound.raw, bound.kind) }}
{{ look_up(value, factor.spellings()) }},
{% if factor.missing is none and factor.unknown is none %}
null
{% else %}
case when {{ value }} is null then {{ factor.code_of(factor.missing) }} else {{ factor.code_of(factor.unknown) }} end
{% endif %}
)
{%- elif factor.kind == "banded" %}
case when {{ is_finite(value) }} then {{ band(value, factor.edges) }}
{%- if factor.missing is not none %} when {{ value }} is null then {{ factor.code_of(factor.missing) }}{% endif %} end
{%- else %}
case when {{ is_finite(value) }} then {{ value }}
{%- if factor.missing is not none %} when {{ value }} is null then {{ factor.missing | float }}{% endif %} end
{%- endif %}
{%- endmacro %}

{# As `code`, for a value that is known to be a finite number, or a member just as it is spelt. #}
{% macro checked_code(factor, bound) -%}
{% if factor.kind == "categorical" %}{{ look_up(text(bound.raw), factor.exact_codes()) }}
{%- elif factor.kind == "banded" %}{{ band(bound.sql, factor.edges) }}
{%- else %}{{ bound.sql }}{% endif %}
{%- endmacro %}

{% macro label(factor, code) -%}
{% if factor.levels %}{{ pick(factor.levels, code) }}{% else %}{{ code }}{% endif %}
{%- endmacro %}
