-- How a column's different dates fare when read day first, month first and year first.
{% from "files/values.sql" import date, seconds, text with context %}
with texts as (
    select {{ text(column) }} as value, min(rowid) as position
    from {{ table }}
    group by all
),

readings as (
    select
        value,
        position,
        {% for order in dates.ORDERS %}
        {{ date("value" | name, column.layouts, order) }} as {{ order | name }},
        {% endfor %}
        coalesce(dmy, mdy, ymd) is not null as is_date
    from texts
    where value is not null
)

select
    count(*) as different,
    {% for order in dates.ORDERS %}
    count({{ order | name }}) as {{ order | name }},
    arg_min(value, position) filter (where is_date and {{ order | name }} is null) as {{ ("not_" ~ order) | name }},
    {% endfor %}
    bool_or(is_date) as readable,
    arg_min(value, position) filter (where dmy <> mdy or dmy <> ymd or mdy <> ymd) as two_valued,
    bool_or(is_date and {{ seconds("value" | name) }} <> 0) as has_times
from readings
