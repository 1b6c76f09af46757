{% from "macros/calendar.sql" import years_between %}

{# A column of dates, with the cast that tells the other engines what `+ 1` means. #}
{% macro day(column) %}cast({{ column | name }} as date){% endmacro %}

{# Calendar periods of so many months, counted from the year 0. #}
{% macro period_number(date, months) -%}
cast(floor((year({{ date }}) * 12 + month({{ date }}) - 1) / {{ months | float }}) as integer)
{%- endmacro %}

{% macro period_year(number, months) %}cast(floor({{ number }} / {{ 12 / months }}) as integer){% endmacro %}

{% macro period_start(number, months) -%}
make_date({{ period_year(number, months) }}, cast({{ number }} % {{ 12 // months }} * {{ months }} + 1 as integer), 1)
{%- endmacro %}

{# 2024, '2024-Q1' or '2024-01'. #}
{% macro period_label(number, months) -%}
{% if months == 12 %}
{{ number }}
{%- elif months == 3 %}
cast({{ period_year(number, months) }} as varchar) || '-Q' || cast({{ number }} % 4 + 1 as varchar)
{%- else %}
cast({{ period_year(number, months) }} as varchar) || '-' || lpad(cast({{ number }} % 12 + 1 as varchar), 2, '0')
{%- endif %}
{%- endmacro %}

{# The years from _start to the beginning of a day, counted as pricing counts a term. #}
{% macro years_to(column, end_is_covered) -%}
{% set end %}{% if end_is_covered %}({{ day(column) }} - 1){% else %}{{ day(column) }}{% endif %}{% endset %}
({{ years_between(day("_start"), end, end_is_covered) }})
{%- endmacro %}

{% macro is_not(fault) %}coalesce(_fault <> {{ fault }}, true){% endmacro %}

{% macro times(value, share) %}({{ value }} * {{ share | name }}){% endmacro %}

{% macro per_year(value, exposure) %}({{ value }} / nullif({{ exposure }}, 0)){% endmacro %}

{# Completed years. Someone born on 29 February is a year older on 1 March. #}
{% macro age_at(born, date) -%}
case when {{ born }} <= {{ date }} then
    year({{ date }}) - year({{ born }})
    - case when month({{ date }}) * 100 + day({{ date }}) < month({{ born }}) * 100 + day({{ born }}) then 1 else 0 end
end
{%- endmacro %}
