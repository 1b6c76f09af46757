-- One row per regression and level of a factor that it quantifies.
select
    model,  -- The model.
    factor,  -- The factor.
    level,  -- The level.
    frequency,  -- The number that stands for it: its claims per year in the model's rows.
    "position"  -- Sorts a factor's levels in their natural order.
from _quantified_levels
order by model, factor, "position"
