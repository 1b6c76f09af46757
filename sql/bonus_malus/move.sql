{% from "macros/factors.sql" import pick %}
{% from "macros/rows.sql" import same_keys %}
-- One row per policy that has this many periods: its class in the last of them, and its next.
-- A recorded class comes first, then the one that the period before led to, then the entry class.
with placed as (
    select
        periods.*,
        case
            when periods.dated_steps < periods.steps then null
            when periods.recorded is not null then periods.recorded_code
            else {% if earlier %}earlier.next_code{% else %}{{ entry }}{% endif +%}
        end as code
    from {{ periods }} as periods
{% if earlier %}
    inner join {{ earlier }} as earlier on {{ same_keys("periods", "earlier", keys) }}
{% endif %}
    where periods.step = {{ step }}
),

judged as (
    select
        placed.*,
        case
            when dated_steps < steps then 'a period of the policy is missing'
            when code is null and recorded is not null then concat('"', recorded, '" is not a class')
            when code is null then 'the period before has no next class'
            when not coalesce(claim_count >= 0 and claim_count = floor(claim_count), false)
                then 'the claim count is missing, negative or not whole'
        end as reason
    from placed
)

{% set place %}code * {{ width }} + cast(least(claim_count, {{ width - 1 }}) as integer){% endset %}
select judged.*, case when reason is null then {{ pick(moves, place) }} end as next_code
from judged
