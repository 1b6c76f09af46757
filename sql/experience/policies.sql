{% from "macros/rows.sql" import all_numbered, same_keys %}
-- One row per policy row of the experience, with the number and cost of its claims.
select
{% for name in carried %}
    policies.{{ name | name }},
{% endfor %}
{% if claims %}
    {% if measures.count %}policies.stated_count{% else %}coalesce(claims.claim_rows, 0){% endif %} as claim_count,
    coalesce(claims.claim_rows, 0) as costed_claims,
    coalesce(claims.claim_amount, 0) as claim_amount
from {{ policies }} as policies
left join (
    select
        {{ all_numbered("key", keys) }},
        cast(count(*) as double) as claim_rows,
        sum(claim_amount) as claim_amount
    from {{ claims }} as claims
    group by {{ all_numbered("key", keys) }}
) as claims on {{ same_keys("policies", "claims", keys) }}
{% else %}
    policies.stated_count as claim_count,
    case
        when policies.stated_amount > 0 then coalesce(policies.stated_count, 1)
        when policies.stated_amount = 0 then 0
    end as costed_claims,
    policies.stated_amount as claim_amount
from {{ policies }} as policies
{% endif %}
