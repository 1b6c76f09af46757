{% from "macros/costs.sql" import levelled %}
{% set future = levelled("claim_amount" | name, "period" | name, treatment.levels) %}
{% set limit %}{{ treatment.cap }} * costed_claims{% endset %}
-- One row per period: its recorded costs, and what lies above the cap at the future level.
select
    period,
    sum(case when claim_amount > 0 then costed_claims else 0 end) as costed_claims,
    sum(case when claim_amount > 0 then claim_amount else 0 end) as cost,
    sum(case when claim_amount < 0 then claim_amount else 0 end) as recoveries,
{% if treatment.cap %}
    sum(case when claim_amount > 0 and {{ future }} > {{ limit }} then costed_claims else 0 end) as capped_claims,
    sum(case when claim_amount > 0 and {{ future }} > {{ limit }} then {{ future }} - {{ limit }} else 0 end) as excess
{% else %}
    0 as capped_claims,
    0 as excess
{% endif %}
from {{ claims }} as claims
group by period
