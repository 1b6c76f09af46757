{% from "macros/sampling.sql" import by_stratum %}
-- One row per stratum that has a place in the sample: the last ticket drawn, and the totals.
with ranked as (
    select policies.*, row_number() over (partition by stratum order by ticket) as place
    from {{ policies }} as policies
)

select stratum, max(ticket) as last_ticket, sum(exposure) as x, sum({{ measure | name }}) as y
from ranked
where place <= {{ by_stratum("stratum" | name, sizes) }}
group by stratum
