-- One row per observation of a model: its weight, and its weight times its response.
select
    *,
{% if response == "frequency" %}
    exposure as weight,
    claim_count as total
{% elif response == "occurrence" %}
    exposure as weight,
    cast(case when coalesce(claim_count, costed_claims) > 0 then 1 else 0 end as double) as total
{% elif response == "pure_premium" %}
    exposure as weight,
    claim_amount as total
{% elif response == "severity" %}
    costed_claims as weight,
    claim_amount as total
{% else %}
    costed_claims as weight,
    claim_amount / sum_insured as total,
    -- The margin is for a sum insured that arithmetic has left a hair above the claim.
    case when claim_amount >= sum_insured * costed_claims * {{ 1 - 1e-9 }} then 1 else 0 end as total_loss
{% endif %}
from {{ rows }} as experience
{% if response == "damage_ratio" %}
where sum_insured > 0
{% endif %}
