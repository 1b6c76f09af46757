-- One row per ratio index and row of one_way, and per index and period.
select
    name,  -- The index.
    factor,  -- The factor, or period.
    level,  -- Its level, as in one_way.
    numerator,  -- The sum of the numerator.
    denominator,  -- The sum of the denominator.
    value,  -- Their ratio, times the index's per.
    trend,  -- The height of the trend line, where the levels have an order.
    "position"  -- Sorts the rows in their natural order.
from _indices
order by "position"
