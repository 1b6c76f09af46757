{% from "macros/factors.sql" import band %}
{% from "macros/rows.sql" import numbered %}
{# A premium capped at exactly 10% must not fall on either side of that edge by its last digit. #}
{% set nudged %}("change" + 1e-12){% endset %}
-- One row per size of change, then per level of each factor.
with compared as (
    select *, {{ band(nudged, sizes.edges) }} as size_code
    from {{ changes }}
    where "change" is not null
),

grouped as (
    select
        case when size_code is not null then 0{% for i in range(factors) %} when {{ numbered("factor", i) }} is not null then {{ i + 1 }}{% endfor %} end as grouping_number,
        coalesce(size_code{% for i in range(factors) %}, {{ numbered("factor", i) }}{% endfor %}, 0) as code,
        count(*) as policies,
        sum(current_premium) as current_premium,
        sum(proposed_premium) as proposed_premium,
        sum(proposed_premium) / sum(current_premium) - 1 as "change"
    from compared
    group by grouping sets ((size_code){% for i in range(factors) %}, ({{ numbered("factor", i) }}){% endfor %})
)

select * from grouped
where grouping_number is not null
order by grouping_number, code
