{% from "macros/rows.sql" import all_numbered, numbered %}
{% set keys = keys | default([]) %}
-- One row per distinct combination of levels, with its sufficient statistics.
select
{% if factors %}
    {{ all_numbered("factor", factors) }},
{% endif %}
{% for column in keys %}
    observations.{{ column | name }} as {{ numbered("shared", loop.index0) }},
{% endfor %}
{% for name, value in sums.items() %}
    sum({{ value }}) as {{ name | name }},
{% endfor %}
    count(*) as "rows",
    sum(weight) as weight,
    sum(total) as total
from {{ rows }} as observations
{% if factors or keys %}
group by {{ all_numbered("factor", factors) }}{% for column in keys %}{% if factors or not loop.first %}, {% endif %}observations.{{ column | name }}{% endfor +%}
{% else %}
having count(*) > 0
{% endif %}
