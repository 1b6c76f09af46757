-- The first label such as "Total", if its rows leave empty a column that all other rows fill.
{% from "files/values.sql" import text with context %}
with sides as (
    select
        coalesce(regexp_full_match({{ text(column) }}, {{ cells.TOTAL }}), false) as is_total,
        arg_min({{ text(column) }}, rowid) as example,
        [{% for other in others %}count({{ text(other) }}) / count(*), {% endfor %}] as filled
    from {{ table }}
    group by all
)

select totals.example
from sides as totals, sides as rest
where totals.is_total and not rest.is_total
    and list_contains(list_zip(totals.filled, rest.filled), (0.0::double, 1.0::double))
