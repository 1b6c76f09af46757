-- When cover ends, and whether a year of it ends on the anniversary or on the day before.
with terms as (
    select
        cast({{ start }} + interval 1 year as date) as anniversary,
        {% if end %}{{ end }}{% else %}anniversary{% endif %} as end_date
    from {{ source }} as source
)

select
    max(end_date) as last_day,
    count(*) filter (where end_date = anniversary) as whole_years,
    count(*) filter (where end_date = anniversary - 1) as day_short
from terms
