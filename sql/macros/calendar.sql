{% macro version_on(dated, date) -%}
case{% for effective, version in dated %} when {{ date }} >= {{ effective }} then {{ version }}{% else %} when false then 0{% endfor %} end
{%- endmacro %}

{# The version in force for a policy, or NULL. #}
{% macro in_force(calendar, date, renewal) -%}
{% if renewal %}
case
    when {{ renewal }} then {{ version_on(calendar.renewals, date) }}
    when not ({{ renewal }}) then {{ version_on(calendar.new_business, date) }}
end
{%- else %}
{{ version_on(calendar.new_business, date) }}
{%- endif %}
{%- endmacro %}

{% macro chooses(choice, version) %}{{ choice }} = {{ version }}{% endmacro %}

{# The day on which a term that starts on `start` renews in a year. 29 February renews on the 28th,
   or on 1 March when the end date is itself covered. #}
{% macro anniversary(start, year, end_is_covered) -%}
(make_date(cast({{ year }} as integer), cast(month({{ start }}) as integer), 1) + cast(day({{ start }}) - 1
{%- if not end_is_covered %} - case when month({{ start }}) = 2 and day({{ start }}) = 29 and {{ year }} % 4 <> 0 then 1 else 0 end{% endif %} as integer))
{%- endmacro %}

{# Whole years, and then days over the length of the policy year, so that a leap year is one. #}
{% macro years_between(start, end, end_is_covered) -%}
{% set stop %}{% if end_is_covered %}({{ end }} + 1){% else %}{{ end }}{% endif %}{% endset %}
{% set final %}year({{ stop }}){% endset %}
{% set year %}({{ final }} - case when {{ stop }} < {{ anniversary(start, final, end_is_covered) }} then 1 else 0 end){% endset %}
{% set next %}({{ year }} + 1){% endset %}
{% set last = anniversary(start, year, end_is_covered) %}
{{ year }} - year({{ start }})
+ cast(date_diff('day', {{ last }}, {{ stop }}) as double)
/ date_diff('day', {{ last }}, {{ anniversary(start, next, end_is_covered) }})
{%- endmacro %}
