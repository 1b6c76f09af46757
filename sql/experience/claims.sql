{% from "macros/rows.sql" import same_keys %}
-- One row per claim of the experience, with the columns of its policy.
select
{% for name in carried %}
    policies.{{ name | name }},
{% endfor %}
    cast(1 as double) as claim_count,
    cast(1 as double) as costed_claims,
    claims.claim_amount
from {{ claims }} as claims
inner join {{ policies }} as policies on {{ same_keys("policies", "claims", keys) }}
