{# The mean at a linear predictor, or NULL where there is none. #}

{# No engine has it. erfc(z) = t exp(g(2t - 1) - z²) for t = 2 / (2 + z), and these are the
   coefficients of g's Chebyshev interpolant of degree 24, good to 1e-14 in either tail. #}
{% macro normal_cdf(x) -%}
{% set g = [
    -0.6717940840566915, 0.6726432239776672, 0.04734330684174197, -0.046895610232313485,
    -0.009872689357848997, 0.00882493859172065, 0.0017589333786860852, -0.00234581296780778,
    -0.00014624492826824424, 0.0006736821934199404, -9.374733731260899e-05,
    -0.00017431763605538241, 7.145065329644303e-05, 3.1784676144566164e-05,
    -3.0320324274316784e-05, 7.156466080369959e-08, 8.801000242514917e-06,
    -2.8835699422899244e-06, -1.5620090966447437e-06, 1.225143849370237e-06,
    6.453340807063238e-08, -2.6550604731563185e-07, 3.5357878892518046e-08,
    2.550702660821733e-08, -5.4940844987324614e-09,
] %}
{% set t %}(2 / (2 + abs({{ x }}) * {{ 0.5 ** 0.5 }})){% endset %}
{% set tail %}
{{ t }} / 2 * exp({{ g[0] }}{% for c in g[1:] %} + {{ c }} * power(2 * {{ t }} - 1, {{ loop.index }}){% endfor %} - {{ x }} * {{ x }} / 2)
{%- endset %}
case when abs({{ x }}) < 30 then
    case when {{ x }} < 0 then 0 else 1 end + case when {{ x }} < 0 then 1 else -1 end * {{ tail }}
when {{ x }} > 0 then 1 end
{%- endmacro %}

{# The bounds keep exp from overflowing, which is an error on PostgreSQL. #}
{% macro mean(link, predictor) -%}
{% if link == "identity" %}
{{ predictor }}
{%- elif link == "log" %}
case when abs({{ predictor }}) < 100 then exp({{ predictor }}) end
{%- elif link == "logit" %}
case when abs({{ predictor }}) < 100 then 1 / (1 + exp(-{{ predictor }})) end
{%- elif link == "probit" %}
{{ normal_cdf(predictor) }}
{%- elif link == "inverse" %}
case when {{ predictor }} > 0 then 1 / {{ predictor }} end
{%- elif link == "inverse_square" %}
case when {{ predictor }} > 0 then 1 / sqrt({{ predictor }}) end
{%- endif %}
{%- endmacro %}
