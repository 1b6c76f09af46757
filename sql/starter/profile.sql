-- One row that sums up a column. The conversions run on its different values only.
{% from "macros/values.sql" import as_level, as_number, is_finite %}
{% set value = "value" | name %}
with different as (
    select {{ column | name }} as value, count(*) as row_count
    from {{ source }} as source
    group by {{ column | name }}
),

converted as (
    select
        row_count,
        {{ as_level(value, kind) if kind == "text" else value }} as level,
        {{ as_number(value, "text" if kind == "date" else kind) }} as any_number,
        case when {{ is_finite("any_number" | name) }} then any_number end as number
    from different
)

select
    coalesce(sum(row_count), 0) as rows,
    coalesce(sum(row_count) filter (where level is not null), 0) as present,
    count(distinct level) as different,
    coalesce(sum(row_count) filter (where number is not null), 0) as numbers,
    coalesce(sum(row_count) filter (where number <> 0), 0) as nonzero,
    min(number) as least,
    max(number) as most,
    bool_and(number = floor(number)) as is_whole
from converted
