{# From a raw value to a factor's code: its level counted from 0, or its number. #}
{% from "macros/values.sql" import is_finite %}

{# The item at a position counted from 0. #}
{% macro pick(items, position) %}list_extract([{{ items | join }}], {{ position }} + 1){% endmacro %}

{# Where a text stands among others, from 0, or NULL. An ENUM makes it one hash lookup. #}
{% macro position_of(text, texts) -%}
cast(enum_code(try_cast({{ text }} as enum({{ texts | join }}))) as integer)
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

{# `value` is a level's key for a categorical factor, and a number for the others. #}
{% macro code(factor, value) -%}
{% if factor.kind == "categorical" %}
{% set spellings = factor.spellings() %}
{% set found %}
{% if not spellings %}
cast(null as integer)
{%- elif spellings.values() | list == range(spellings | length) | list %}
{{ position_of(value, spellings) }}
{%- else %}
{{ pick(spellings.values(), position_of(value, spellings)) }}
{%- endif %}
{% endset %}
{% if factor.missing is none and factor.unknown is none %}
{{ found }}
{%- else %}
coalesce({{ found }}, case when {{ value }} is null then {{ factor.code_of(factor.missing) }} else {{ factor.code_of(factor.unknown) }} end)
{%- endif %}
{%- elif factor.kind == "banded" %}
case when {{ is_finite(value) }} then {{ band(value, factor.edges) }}
{%- if factor.missing is not none %} when {{ value }} is null then {{ factor.code_of(factor.missing) }}{% endif %} end
{%- else %}
case when {{ is_finite(value) }} then {{ value }}
{%- if factor.missing is not none %} when {{ value }} is null then {{ factor.missing | float }}{% endif %} end
{%- endif %}
{%- endmacro %}

{# True when `code` would be NULL for a banded or numeric factor, and cheaper to run. #}
{% macro has_no_number(factor, value) -%}
coalesce(not {{ is_finite(value) }}, {{ factor.missing is none }})
{%- endmacro %}

{% macro label(factor, code) -%}
{% if factor.levels %}{{ pick(factor.levels, code) }}{% else %}{{ code }}{% endif %}
{%- endmacro %}
