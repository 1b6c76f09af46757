-- One row per period, number of periods lived so far, and move.
select
    period,
    step,
    "class",
    next_class,
    count(*) as policies,
    count(case when step = 1 and not is_recorded then 1 end) as entrants,
    coalesce(sum(case when exposure > 0 then exposure end), 0) as exposure,
    sum(claim_count) as claim_count,
    min(reason) as reason
from {{ classes }}
where "system" = {{ system }}
group by period, step, "class", next_class
