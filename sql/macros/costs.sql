{# A recorded cost at the future level. `levels` has the multiplier of each period that needs one. #}
{% macro levelled(amount, period, levels) -%}
{% if levels %}
({{ amount }} * case {{ period }}{% for name, level in levels.items() %} when {{ name }} then {{ level }}{% endfor %} else 1 end)
{%- else %}
{{ amount }}
{%- endif %}
{%- endmacro %}

{# The cost of `claims` claims together, as a `Treatment` has it. #}
{% macro treated(amount, claims, period, treatment) -%}
{% set future = levelled(amount, period, treatment.levels) %}
{% if treatment.is_net %}
{{ future }}
{%- elif treatment.cap %}
case when {{ amount }} > 0 then least({{ future }}, {{ treatment.cap }} * {{ claims }}) else 0 end
{%- else %}
case when {{ amount }} > 0 then {{ future }} else 0 end
{%- endif %}
{%- endmacro %}
