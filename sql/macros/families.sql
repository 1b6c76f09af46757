{# What each row adds to the sums of its cell. A row has `weight`, and weight × y as `total`. #}

{% macro squares() %}total * total / weight{% endmacro %}

{% macro poisson_saturated() -%}
case when total > 0 then total * (ln(total / weight) - 1) else 0 end
{%- endmacro %}

{% macro poisson_likelihood() -%}
case
    when total = 0 then 0
    when total = 1 then -1
    else total * (ln(total) - 1) - lgamma(total + 1)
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
