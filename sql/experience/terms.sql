{% from "macros/calendar.sql" import anniversary %}
{% from "macros/earning.sql" import day, period_number %}
{% set start_date, stop, until = day("_start"), day("_stop"), day("_until") %}
-- One row per policy row read: the days that it has earned, or why it has earned none.
-- _stop, _lapse and _until are each the first day after: the term, its cover, and what is earned.
with dated as (
    select
        {{ columns | map("name") | join }},
        {{ start }} as _start,
{% if end %}
        cast({{ end }} as date){% if spec.end_is_covered %} + 1{% endif %} as _stop,
{% else %}
        {{ anniversary(start, "(year(%s) + 1)" | safe % start, spec.end_is_covered) }} as _stop,
{% endif %}
        cast({{ cancelled }} as date){% if spec.end_is_covered %} + 1{% endif %} as _cancelled
    from {{ source }} as source
),

covered as (
    select
        dated.*,
        case when _cancelled < _stop then _cancelled else _stop end as _lapse,
        case
            when _start is null then {{ faults.no_start }}
            when _stop is null then {{ faults.no_end }}
            when _stop <= _start then {{ faults.no_days }}
            when year({{ stop }}) - year({{ start_date }}) > {{ longest }} then {{ faults.too_long }}
            when _cancelled <= _start then {{ faults.never_in_force }}
            when _start >= {{ horizon }} then {{ faults.not_started }}
        end as _fault,
        -- With _start, this tells the rows apart once they are split.
        row_number() over (partition by _start order by _stop) as _place
    from dated
),

earned as (
    select
        covered.*,
        case when _fault is null then least(_lapse, {{ horizon }}) end as _until
    from covered
)

select
    earned.*,
    {{ period_number(start_date, months) }} as _first_period,
{% if is_split %}
    coalesce({{ period_number("(%s - 1)" | safe % until, months) }} - {{ period_number(start_date, months) }}, 0) as _later_periods
{% else %}
    0 as _later_periods
{% endif %}
from earned
