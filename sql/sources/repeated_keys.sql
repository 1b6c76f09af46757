{% from "macros/rows.sql" import all_numbered, all_of, numbered %}
-- The first few keys that are on more than one row, and how many there are in all.
with keyed as (
    select
{% for key in keys %}
        {{ key }} as {{ numbered("key", loop.index0) }}{% if not loop.last %},{% endif +%}
{% endfor %}
    from {{ source }} as source
    where {{ all_of(conditions) }}
),

repeated as (
    select {{ all_numbered("key", keys | length) }}, count(*) as row_count
    from keyed
    group by {{ all_numbered("key", keys | length) }}
    having count(*) > 1
)

select
    concat_ws(', '{% for key in keys %}, cast({{ numbered("key", loop.index0) }} as varchar){% endfor %}) as "key",
    row_count,
    count(*) over () as repeated
from repeated
order by {{ all_numbered("key", keys | length) }}
limit {{ most }}
