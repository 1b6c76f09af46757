-- One row per factor and pair of ratio indices: how alike they rank the factor's levels.
select
    factor,  -- The factor, or period.
    name_1,  -- One index.
    name_2,  -- The other.
    levels,  -- Levels at which both have a value.
    spearman,  -- Spearman's rank correlation.
    p_value,  -- The two-sided p-value of no correlation.
    "position"  -- Sorts the rows in their natural order.
from _index_correlations
order by "position"
