{% from "macros/bailey.sql" import neutral %}
{% from "macros/rows.sql" import numbered %}
-- One row per term and slot, before the first sweep: every cell is at the overall mean.
{% for term in range(terms) %}
select distinct
    0 as iteration,
    {{ term }} as term,
    {{ numbered("slot", term) }} as slot,
    {{ neutral(form) }} as value,
    {{ neutral(form) }} as wanted,
    {{ neutral(form) }} as taken
from {{ cells }}
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
