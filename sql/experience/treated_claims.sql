{% from "macros/costs.sql" import treated %}
{% from "macros/rows.sql" import numbered, same_keys %}
-- One row per claim that passes its own checks, at the cost that [costs] gives it.
select
{% for i in range(keys) %}
    claims.{{ numbered("key", i) }},
{% endfor %}
    {{ treated("claims.claim_amount" | safe, 1, "policies.period" | safe, treatment) }} as claim_amount
from {{ claims }} as claims
{% if treatment.levels %}
inner join {{ policies }} as policies on {{ same_keys("policies", "claims", keys) }}
{% endif %}
