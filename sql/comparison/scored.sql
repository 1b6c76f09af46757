{% from "macros/rows.sql" import numbered %}
-- One row per observation, with each candidate's prediction, or NULL where it has none.
select
    cast({{ sample }} as varchar) as "sample",
    cast({{ split }} as varchar) as split,
    period,
    weight,
    total,
{% for i in range(factors) %}
    {{ numbered("factor", i) }},
{% endfor %}
{% for i in range(candidates) %}
    {{ numbered("cost", i) }} as {{ numbered("predicted", i) }},
{% endfor %}
    reason
from {{ priced }} as priced
