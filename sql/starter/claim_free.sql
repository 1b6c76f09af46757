-- The rows without claims, and how many of them have an amount in a column.
{% from "macros/values.sql" import as_number %}
select
    count(*) as row_count,
    count(*) filter (where {{ as_number(column.name | name, column.kind) }} <> 0) as filled
from {{ source }} as source
where {{ claims }} = 0
