{% from "macros/prices.sql" import rate %}

{# The product of (value, centre) pairs, each value less its centre. #}
{% macro product(variables) -%}
(1{% for value, centre in variables %} * ({{ value }} - {{ centre }}){% endfor %})
{%- endmacro %}

{% macro predictor(intercept, terms) -%}
({{ intercept }}{% for term in terms %} + {{ rate(term) }}{% endfor %})
{%- endmacro %}
