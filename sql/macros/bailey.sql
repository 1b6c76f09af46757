{# Over the cells of one level: the step from `fitted` that meets the bias function, given the
   other terms. It multiplies in the multiplicative form, and adds in the additive. #}
{% macro step(form, bias) -%}
{% if form == "multiplicative" and bias == "balance" %}
sum(total) / sum(weight * fitted)
{%- elif form == "multiplicative" and bias == "least_squares" %}
sum(total * fitted) / sum(weight * fitted * fitted)
{%- elif form == "multiplicative" and bias == "chi_square" %}
sqrt(sum(total * total / (weight * fitted)) / sum(weight * fitted))
{%- elif form == "multiplicative" %}
sum(total / fitted) / sum(weight)
{%- elif bias == "chi_square" %}
{# No closed form, so one Newton step on Σ w (observed / fitted)² = Σ w. #}
sum(total * total / (weight * fitted * fitted) - weight)
    / sum(2 * total * total / (weight * fitted * fitted * fitted))
{%- else %}
sum(total - weight * fitted) / sum(weight)
{%- endif %}
{%- endmacro %}

{# Chi-square divides by the fitted value, so an additive step goes at most half the way to 0. #}
{% macro safe_step(form, bias) -%}
{% if form == "additive" and bias == "chi_square" %}
greatest({{ step(form, bias) }}, (1e-9 - min(fitted)) / 2)
{%- else %}
{{ step(form, bias) }}
{%- endif %}
{%- endmacro %}

{% macro combined(form) %}{% if form == "additive" %}+{% else %}*{% endif %}{% endmacro %}

{% macro neutral(form) %}cast({{ 0 if form == "additive" else 1 }} as double){% endmacro %}
