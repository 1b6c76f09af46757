-- One row per narrow bin of the logarithms of response and weight, over the rows with a cost.
with logs as (
    select ln(total / weight) as y, ln(weight) as w
    from {{ rows }} as observations
    where total > 0
)

select
    cast(count(*) as double) as "rows",
    avg(y) as y,
    avg(w) as w,
    avg(y * y) as yy,
    avg(y * w) as yw,
    avg(w * w) as ww
from logs
group by floor(y * {{ per_unit }}), floor(w * {{ per_unit }})
