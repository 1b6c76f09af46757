{% from "macros/rows.sql" import numbered %}
select
{% for name in id %}
    {{ numbered("id", loop.index0) }} as {{ name | name }},
{% endfor %}
    version,
    pure_premium,
    premium,
    reason
from {{ priced }} as priced
