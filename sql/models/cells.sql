{% from "macros/rows.sql" import all_numbered %}
-- One row per distinct combination of levels, with its sufficient statistics.
select
{% if factors %}
    {{ all_numbered("factor", factors) }},
{% endif %}
{% for name, value in sums.items() %}
    sum({{ value }}) as {{ name | name }},
{% endfor %}
    count(*) as "rows",
    sum(weight) as weight,
    sum(total) as total
from {{ rows }} as observations
{% if factors %}
group by {{ all_numbered("factor", factors) }}
{% else %}
having count(*) > 0
{% endif %}
