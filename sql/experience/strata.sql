{% from "macros/rows.sql" import all_numbered %}
{% set y = measure | name %}
-- One row per stratum: the sums behind the variance of claims, or cost, per year of exposure.
select
{% if factors %}
    {{ all_numbered("factor", factors) }},
{% endif %}
    count(*) as population,
    sum(exposure) as x,
    sum({{ y }}) as y,
    sum(exposure * exposure) as xx,
    sum(exposure * {{ y }}) as xy,
    sum({{ y }} * {{ y }}) as yy
from {{ policies }} as policies
{% if factors %}
group by {{ all_numbered("factor", factors) }}
order by {{ all_numbered("factor", factors) }}
{% endif %}
limit {{ most }}
