{% from "macros/rows.sql" import all_numbered, all_of, numbered %}
{% set ids = all_numbered("key", keys | length) %}
-- The first few policies that two rows cover on one day, and how many there are in all.
with keyed as (
    select
{% for key in keys %}
        {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
        _from,
        _to
    from {{ source }} as source
    where {{ all_of(conditions) }}
),

ordered as (
    select keyed.*, lag(_to) over (partition by {{ ids }} order by _from, _to) as previous_to
    from keyed
),

overlapping as (
    select {{ ids }}, min(_from) as first_day
    from ordered
    where _from < previous_to
    group by {{ ids }}
)

select
    concat_ws(', '{% for key in keys %}, cast({{ numbered("key", loop.index0) }} as varchar){% endfor %}) as "key",
    first_day,
    count(*) over () as policies
from overlapping
order by {{ ids }}
limit {{ most }}
