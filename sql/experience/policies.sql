{% from "macros/costs.sql" import treated %}
{% from "macros/rows.sql" import all_numbered, same_keys %}
-- One row per policy row of the experience, with the number and cost of its claims.
select
{% for name in carried %}
    policies.{{ name | name }},
{% endfor %}
{% if claims %}
    {% if measures.count %}policies.stated_count{% elif counts_nil %}coalesce(claims.all_rows, 0){% else %}coalesce(claims.claim_rows, 0){% endif %} as claim_count,
    coalesce(claims.claim_rows, 0) as costed_claims,
    coalesce(claims.claim_amount, 0) as claim_amount
from {{ policies }} as policies
left join (
    select
        {{ all_numbered("key", keys) }},
{% if treatment %}
        cast(count(*) as double) as all_rows,
        cast(count(case when claim_amount > 0 then 1 end) as double) as claim_rows,
{% else %}
        cast(count(*) as double) as claim_rows,
{% endif %}
        sum(claim_amount) as claim_amount
    from {{ claims }} as claims
    group by {{ all_numbered("key", keys) }}
) as claims on {{ same_keys("policies", "claims", keys) }}
{% else %}
    policies.stated_count as claim_count,
    case
        when policies.stated_amount > 0 then coalesce(policies.stated_count, 1)
        when policies.stated_amount {% if treatment %}<={% else %}={% endif %} 0 then 0
    end as costed_claims,
{% if treatment and measures.amount %}
    {{ treated("policies.stated_amount" | safe, "coalesce(policies.stated_count, 1)" | safe, "policies.period" | safe, treatment) }} as claim_amount
{% else %}
    policies.stated_amount as claim_amount
{% endif %}
from {{ policies }} as policies
{% endif %}
