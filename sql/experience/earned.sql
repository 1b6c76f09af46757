{% from "macros/earning.sql" import period_label, period_start, years_to %}
{% set number = "_period" | name %}
-- One row per policy row and calendar period in which it has earned, from _from up to _to.
-- A row that has earned nothing stays whole, so that it can be accounted for.
with numbered as (
    select terms.*, _first_period + steps._step as _period, steps._step
    from {{ terms }} as terms
    inner join (values {% for step in range(later_periods + 1) %}({{ step }}){% if not loop.last %}, {% endif %}{% endfor %}) as steps (_step)
        on steps._step <= terms._later_periods
),

pieces as (
    select
        numbered.*,
        case when _step > 0 then {{ period_start(number, months) }} when _fault is null then _start end as _from,
        case when _step < _later_periods then {{ period_start("(_period + 1)" | safe, months) }} else _until end as _to
    from numbered
),

measured as (
    select
        pieces.*,
        case when _fault is null or _fault in ({{ harmless | join }}) then {{ years_to("_stop", end_is_covered) }} end as _written,
{% for name in ("_from", "_to", "_until", "_lapse") %}
        case when _fault is null then {{ years_to(name, end_is_covered) }} end as {{ (name ~ "_years") | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
    from pieces
)

select
    {{ columns | map("name") | join }},
    {{ period_label(number, months) }} as calendar_period,
    coalesce(_to_years - _from_years, _written) as earned_exposure,
    _start,
    _place,
    _fault,
    _from,
    _to,
    _written,
    coalesce((_to_years - _from_years) / _written, 1) as _share_of_term,
    (_to_years - _from_years) / _until_years as _share_of_earned,
    case when _step = 0 then _written - _lapse_years end as _cancelled_years,
    case when _step = 0 then _lapse_years - _until_years end as _future_years
from measured
