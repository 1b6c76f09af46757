{% from "macros/rows.sql" import all_numbered, grouping_sets, numbered %}
-- One row per level of each factor, from one scan that sums a few blocks of factors.
with blocks as (
    select {{ all_numbered("factor", factors) }}, sum(exposure) as exposure
    from {{ policies }} as policies
    group by {{ grouping_sets(blocks) }}
),

levels as (
    select
        case{% for i in range(factors) %} when {{ numbered("factor", i) }} is not null then {{ i }}{% endfor %} end as factor,
        coalesce({{ all_numbered("factor", factors) }}, 0) as code,
        sum(exposure) as exposure
    from blocks
    group by {{ grouping_sets(range(factors) | batch(1) | list) }}
)

select * from levels where factor is not null
