{% from "macros/rows.sql" import numbered %}
-- One row per level of each factor in the test rows.
{% for factor in range(factors) %}
select
    {{ factor }} as factor,
    {{ numbered("factor", factor) }} as code,
{% for i in range(candidates) %}
    sum(weight * {{ numbered("predicted", i) }}) / sum(weight) as {{ numbered("predicted", i) }},
{% endfor %}
    sum(weight) as weight,
    sum(total) / sum(weight) as observed
from {{ rows }} as common
where "sample" = 'test'
group by {{ numbered("factor", factor) }}
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
