{# A whole number below 65,536 that depends only on the seed and the codes, on any engine. #}
{% macro ticket(seed, codes) -%}
{% set digest %}md5(concat_ws('|', {{ seed }}, {{ codes | join }})){% endset %}
({% for place in range(4) %}(strpos('0123456789abcdef', substring({{ digest }}, {{ place + 1 }}, 1)) - 1) * {{ 16 ** (3 - place) }}{% if not loop.last %} + {% endif %}{% endfor %})
{%- endmacro %}

{% macro below(ticket, limit) %}({{ ticket }} < {{ limit }}){% endmacro %}

{% macro in_fold(ticket, fold, folds) %}({{ ticket }} % {{ folds }} = {{ fold }}){% endmacro %}

{% macro among(value, chosen) %}({{ value }} in ({{ chosen | join }})){% endmacro %}

{# Of one row, which has `weight` and weight × y as `total`, at a positive mean. #}
{% macro deviance(family, mean, power) -%}
{% set expected %}(weight * {{ mean }}){% endset %}
{% if family == "poisson" %}
2 * (case when total > 0 then total * ln(total / {{ expected }}) else 0 end - total + {{ expected }})
{%- elif family == "bernoulli" %}
{# An exposure above 1 can take the chance of a claim past 1. #}
-2 * ln(case when total > 0 then least({{ expected }}, 1) else greatest(1 - {{ expected }}, 1e-9) end)
{%- elif family == "gamma" %}
2 * weight * (total / {{ expected }} - 1 - ln(total / {{ expected }}))
{%- else %}
2 * (
    case when total > 0 then weight * power(total / weight, {{ 2 - power }}) / {{ (1 - power) * (2 - power) }} else 0 end
    - total * power({{ mean }}, {{ 1 - power }}) / {{ 1 - power }}
    + weight * power({{ mean }}, {{ 2 - power }}) / {{ 2 - power }}
)
{%- endif %}
{%- endmacro %}

{% macro is_priced(candidates) -%}
({% for i in range(candidates) %}{{ ("predicted_" ~ i) | name }} is not null{% if not loop.last %} and {% endif %}{% endfor %})
{%- endmacro %}
