{% from "macros/rows.sql" import all_numbered %}
-- One row per system, policy and period.
{% for system, first, moved in steps %}
select
    {{ all_numbered("key", keys) }},
    cast({{ system }} as varchar) as "system",
    period,
    step,
    step = steps as is_latest,
    recorded is not null as is_recorded,
    exposure,
    claim_count,
    cast(code + {{ first }} as integer) as "class",
    cast(next_code + {{ first }} as integer) as next_class,
    reason
from {{ moved }} as moved
{% if not loop.last %}
union all
{% endif %}
{% endfor %}
