{# Draws that depend only on the seed, the stream's name and the row, whatever the threads. #}
{% macro uniform(seed, stream, row) -%}
((md5_number_lower({{ seed ~ ":" ~ stream ~ ":" }} || {{ row }}) >> 12) + 0.5e0) / {{ 2.0 ** 52 }}
{%- endmacro %}

{% macro normal(seed, stream, row) -%}
sqrt(-2 * ln({{ uniform(seed, stream ~ " radius", row) }})) * cos(2 * pi() * {{ uniform(seed, stream ~ " angle", row) }})
{%- endmacro %}

{# One of the keys of `shares`, for a uniform draw. #}
{% macro choice(draw, shares) -%}
{% set weights = shares.values() | list %}
case{% for value in shares %} when {{ draw | name }} <= {{ (weights[:loop.index] | sum) / (weights | sum) }} then {{ value }}{% endfor %} end
{%- endmacro %}
