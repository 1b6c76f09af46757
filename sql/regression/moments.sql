{% from "macros/rows.sql" import numbered %}
-- One row per combination of levels, with the weighted second moments of the centred variables.
select
{% for level in levels %}
    {{ level }} as {{ numbered("level", loop.index0) }},
{% endfor %}
{% for one in products %}
{% set a = loop.index0 %}
{% for other in products[a:] %}
    sum(w * {{ one }} * {{ other }}) as {{ numbered("x_" ~ a, a + loop.index0) }},
{% endfor %}
    sum(w * {{ one }} * (y - {{ mean }})) as {{ numbered("y", a) }},
{% endfor %}
    sum(w * (y - {{ mean }}) * (y - {{ mean }})) as squares,
    sum(ln(w)) as log_weights,
    sum(total) as total,
    count(*) as "rows"
from {{ rows }} as observations
{% if levels %}
group by {{ levels | join }}
{% endif %}
