{% from "macros/rows.sql" import all_numbered, all_of, numbered, same_keys %}
{% set keys = claims.keys | length %}
{% set holds = "losses._loss_date >= policies._from and losses._loss_date < policies._to" | safe %}
-- One row per claim read. _from is the first day of the policy row and period that hold its date.
with losses as (
    select distinct
{% for key in claims.keys %}
        {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
        {{ date }} as _loss_date
    from {{ claims.source.relation }} as source
),

policies as (
    select
{% for key in policies.keys %}
        {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
        {{ all_of((policies.rules.values() | list)[:policies.scope]) }} as is_meant,
        _fault,
        _from,
        _to
    from {{ policies.source.relation }} as source
),

-- Rows that the user leaves out may overlap the others, so each date chooses one.
found as (
    select
{% for i in range(keys) %}
        losses.{{ numbered("key", i) }} as {{ numbered("_key", i) }},
{% endfor %}
        losses._loss_date as _found_date,
        coalesce(
            max(case when {{ holds }} and policies.is_meant then policies._from end),
            max(case when {{ holds }} then policies._from end)
        ) as _from,
        count(case when policies._fault not in ({{ harmless | join }}) then 1 end) as _faulty_rows
    from losses
    inner join policies on {{ same_keys("losses", "policies", keys) }}
    group by {% for i in range(keys) %}losses.{{ numbered("key", i) }}, {% endfor %}losses._loss_date
)

select
    source.*,
    {{ date }} as _loss_date,
    found._from,
    found._from is null and coalesce(found._faulty_rows > 0, false) as _has_faulty_policy,
    found._from is null and found._faulty_rows is not null as _is_uncovered
from {{ claims.source.relation }} as source
left join found on
{% for key in claims.keys %}
    {{ key }} = found.{{ numbered("_key", loop.index0) }} and
{% endfor %}
    {{ date }} = found._found_date
