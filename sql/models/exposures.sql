{% from "macros/rows.sql" import all_numbered, numbered %}
-- One row per level of each factor, from one scan.
select
    case{% for i in range(factors) %} when {{ numbered("factor", i) }} is not null then {{ i }}{% endfor %} end as factor,
    coalesce({{ all_numbered("factor", factors) }}, 0) as code,
    sum(exposure) as exposure
from {{ policies }} as policies
group by grouping sets ({% for i in range(factors) %}({{ numbered("factor", i) }}){% if not loop.last %}, {% endif %}{% endfor %})
