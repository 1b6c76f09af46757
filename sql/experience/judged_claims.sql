{% from "macros/checks.sql" import first_failure, summable %}
{% from "macros/rows.sql" import all_numbered, all_of, as_one_text, numbered, same_keys %}
{% set keys = rows.keys | length %}
-- One row per claim read. A claim that is used has no reason.
with claims as (
    select
{% for key in rows.keys %}
        {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
{% if rows.is_dated %}
        cast(_loss_date as varchar) as loss_date,
{% endif %}
        {{ first_failure(rows.rules) }} as reason,
        {{ as_one_text(rows.id | map("name") | list) }} as policy,
        {{ summable(rows.columns.claim_amount) }} as claim_amount
    from {{ rows.source.relation }} as source
),

policies as (
    select
{% for key in policies.keys %}
        {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
        case
            when {{ all_of(policies.rules.values() | list) }} then 2
            when {{ policies.rules.get("outside policies.where", true) }} then 1
            else 0
        end as standing
    from {{ policies.source.relation }} as source
),

claimants as (
    select {{ all_numbered("key", keys) }}, max(standing) as standing
    from policies
    where exists (select 1 from claims where {{ same_keys("claims", "policies", keys) }})
    group by {{ all_numbered("key", keys) }}
)

select
    coalesce(
        claims.reason,
        case
            when claimants.standing is null then 'claim has no policy'
            when claimants.standing = 0 then 'outside policies.where'
            when claimants.standing = 1 then 'its policy is rejected'
        end
    ) as reason,
    claims.policy,
    {% if rows.is_dated %}claims.loss_date{% elif keys > rows.id | length %}claims.{{ numbered("key", keys - 1) }}{% else %}cast(null as varchar){% endif %} as period,
    cast(null as double) as exposure,
    cast(1 as double) as claim_count,
    claims.claim_amount,
    cast(null as double) as premium
from claims
left join claimants on {{ same_keys("claims", "claimants", keys) }}
