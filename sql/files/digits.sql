-- What decides whether a column of numbers fits an integer, a double or neither.
{% from "files/values.sql" import converted, text with context %}
with texts as (
    select {{ column.cell }}, {{ text(column) }} as value
    from (select distinct {{ column.cell }} from {{ table }})
),

written as (
    select {{ converted(column, "value" | name) }} as number from texts
)

select
    bool_or(regexp_matches(number, '^-?0[0-9]')) as has_leading_zero,
    bool_or(case
        when regexp_matches(number, '[eE]') then cast(number as double) % 1 <> 0 or abs(cast(number as double)) >= 1e15
        else regexp_matches(number, '[.]0*[1-9]')
    end) as has_fraction,
    max(length(split_part(ltrim(number, '-'), '.', 1))) as digits
from written
