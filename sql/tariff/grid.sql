{% from "macros/rows.sql" import numbered %}
-- One row per cell of the tariff grid.
select
    {{ axes | map("name") | join }},
{% for name in coverages if coverages | length > 1 %}
    {{ numbered("premium", loop.index0) }} as {{ (name ~ " premium") | name }},
{% endfor %}
    pure_premium,
    premium,
    reason
from {{ priced }} as priced
order by {{ axes | map("name") | join }}
