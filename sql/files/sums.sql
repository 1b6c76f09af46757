-- A column's sum above a row, under each decimal mark.
{% from "files/values.sql" import number, tidy with context %}
with texts as (
    select {{ cell }}, {{ tidy(cell) }} as value, count(*) as rows
    from {{ table }}
    where rowid < {{ position }}
    group by {{ cell }}
),

readings as (
    select
        rows,
        try_cast({{ number("value" | name, cell, ".") }} as double) as with_point,
        try_cast({{ number("value" | name, cell, ",") }} as double) as with_comma
    from texts
)

select
    coalesce(sum(rows * with_point) filter (where isfinite(with_point)), 0) as with_points,
    coalesce(sum(rows * with_comma) filter (where isfinite(with_comma)), 0) as with_commas,
    coalesce(sum(rows) filter (where coalesce(with_point, with_comma) <> 0), 0) as terms
from readings
