-- One row per model, factor and level that `select` tried to merge. A numeric factor for which it
-- proposes bands starts from about twenty.
select
    model,  -- The model whose levels were merged.
    factor,  -- The factor.
    level,  -- The level before merging.
    merged_level,  -- The level that it becomes. NULL if all became one, and the factor was dropped.
    exposure,  -- Its exposure in years, before merging.
    "position"  -- Sorts the rows in their natural order.
from _merged_levels
order by model, "position"
