-- One row per ratio index and factor whose levels have an order: the straight line through the
-- index, weighted by its denominator, and the t test of its slope.
select
    name,  -- The index.
    factor,  -- The factor, or period.
    levels,  -- Points on the line.
    unit,  -- What the slope is per: a year, a band, or a unit of the level's value.
    slope,  -- The change in the index per unit.
    std_error,  -- The standard error of the slope.
    statistic,  -- slope / std_error, on levels - 2 degrees of freedom.
    p_value,  -- The two-sided p-value of no trend.
    r_squared,  -- The share of the index's variation that the line explains.
    "position"  -- Sorts the rows in their natural order.
from _index_trends
order by "position"
