-- The experience at each value of a column. Without counts, a row with a cost is one claim, and
-- without either every row is. A quantity with very many values is cut to three digits.
{% from "macros/values.sql" import as_code, as_number, is_finite %}
with policies as (
    select
{% if column is none %}
        null as raw,
{% elif is_quantity %}
        {{ as_number(column.name | name, column.kind) }} as raw,
{% else %}
        {{ as_code(column.name | name, column.kind) }} as raw,
{% endif %}
        {{ exposure }} as exposure,
        coalesce({{ amount }}, 0) as cost,
{% if count %}
        {{ count }} as claims
{% elif amount %}
        if({{ amount }} > 0, 1, 0) as claims
{% else %}
        1 as claims
{% endif %}
    from {{ source }} as source
)

select
{% if is_quantity %}
    case when {{ is_finite("raw" | name) }} then
        {% if column.different > 5000 %}cast(printf('%.2e', raw) as double){% else %}raw{% endif +%}
    end as value,
{% else %}
    raw as value,
{% endif %}
    sum(exposure) as exposure,
    sum(claims) as claims,
    sum(cost) as cost,
    coalesce(sum(cost * cost / claims) filter (where claims > 0), 0) as squares,
    count(*) filter (where cost > 0) as rows_with_cost
from policies
where exposure > 0 and claims >= 0 and cost >= 0 and {{ is_finite("exposure + claims + cost" | safe) }}
group by value
order by value
