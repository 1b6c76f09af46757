-- How many values of a column of numbers or dates are neither, and the first of them.
{% from "files/values.sql" import converted, text with context %}
{% from "macros/values.sql" import as_date %}
with texts as (
    select rowid as position, {{ column.cell }}, {{ text(column) }} as value from {{ table }}
),

written as (
    select position, value, {{ converted(column, "value" | name) }} as result from texts
)

select count(*) as rows, arg_min(value, position) as example
from written
{% if column.reader != "number" %}
where value is not null and {{ as_date("result" | name, "text") }} is null
{% else %}
where value is not null and not coalesce(isfinite(try_cast(result as double)), false)
{% endif %}
