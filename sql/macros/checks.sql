{# What a row that is used satisfies. A check that gives NULL has failed. #}
{% from "macros/values.sql" import is_finite, trimmed %}

{% macro present(value, kind) -%}
{% if kind in ("text", "any") %}{{ trimmed(value) }} <> ''{% else %}{{ value }} is not null{% endif %}
{%- endmacro %}

{% macro finite(value) %}{{ is_finite(value) }}{% endmacro %}
{% macro finite_or_null(value) %}coalesce({{ is_finite(value) }}, true){% endmacro %}
{% macro positive(value) %}{{ value }} > 0{% endmacro %}
{% macro not_zero(value) %}{{ value }} <> 0{% endmacro %}
{% macro before(date, limit) %}{{ date }} < {{ limit }}{% endmacro %}
{% macro not_negative(value) %}coalesce({{ value }} >= 0, true){% endmacro %}
{% macro not_true(condition) %}not coalesce({{ condition }}, false){% endmacro %}
{% macro cost_has_claim(amount, count) %}(coalesce({{ amount }}, 0) = 0 or {{ count }} > 0){% endmacro %}

{% macro gross_cost_has_claim(amount, count) %}(coalesce({{ amount }}, 0) <= 0 or {{ count }} > 0){% endmacro %}

{% macro if_held(holds, check) -%}
{% if holds %}({{ not_true(holds) }} or {{ check }}){% else %}{{ check }}{% endif %}
{%- endmacro %}

{# The reason of the first rule that fails, or NULL. #}
{% macro first_failure(rules) -%}
{% if rules %}
case
{% for reason, check in rules.items() %}
    when {{ not_true(check) }} then {{ reason }}
{% endfor %}
end
{%- else %}
cast(null as varchar)
{%- endif %}
{%- endmacro %}

{# A number that is safe to sum. #}
{% macro summable(value) -%}
{% if value is none %}cast(null as double){% else %}case when {{ is_finite(value) }} then {{ value }} end{% endif %}
{%- endmacro %}
