{# What each row adds to the sums of its cell. A row has `weight`, and weight × y as `total`. #}

{# Stirling's series, ten steps up, is good to 1e-14. PostgreSQL and Spark have no lgamma. #}
{% macro log_gamma(x) -%}
{% set z %}({{ x }} + 10){% endset %}
(
    ({{ z }} - 0.5e0) * ln({{ z }}) - {{ z }} + 0.9189385332046727e0
    + (1e0 / 12 - (1e0 / 360 - (1e0 / 1260 - (1e0 / 1680 - 1e0 / 1188 / power({{ z }}, 2))
    / power({{ z }}, 2)) / power({{ z }}, 2)) / power({{ z }}, 2)) / {{ z }}
    - ln({% for step in range(10) %}({{ x }} + {{ step }}){% if not loop.last %} * {% endif %}{% endfor %})
)
{%- endmacro %}

{% macro squares() %}total * total / weight{% endmacro %}

{% macro poisson_saturated() -%}
case when total > 0 then total * (ln(total / weight) - 1) else 0 end
{%- endmacro %}

{% macro poisson_likelihood() -%}
{% set next %}(total + 1){% endset %}
case
    when total = 0 then 0
    when total = 1 then -1
    else total * (ln(total) - 1) - {{ log_gamma(next) }}
end
{%- endmacro %}

{% macro gamma_saturated() %}-weight * (1 + ln(total / weight)){% endmacro %}

{% macro inverse_gaussian_saturated() %}weight * weight / (2 * total){% endmacro %}

{% macro logs() %}weight * ln(total / weight){% endmacro %}

{% macro log_weights() %}ln(weight){% endmacro %}

{# Most rows have no claim, and are spared the power. #}
{% macro tweedie_saturated(power) -%}
case when total > 0 then weight * power(total / weight, {{ 2 - power }}) / {{ (1 - power) * (2 - power) }} else 0 end
{%- endmacro %}

{% macro complement_logs() %}case when total_loss = 0 then weight * ln(1 - total / weight) else 0 end{% endmacro %}

{% macro excesses() %}case when total > weight * {{ 1 + 1e-9 }} then weight else 0 end{% endmacro %}
