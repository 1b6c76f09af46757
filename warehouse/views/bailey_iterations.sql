-- One row per Bailey model, sweep and level: the values as they stood after that sweep.
select
    model,  -- The model.
    iteration,  -- The sweep, from 1.
    term,  -- The term, or intercept for the base risk.
    level,  -- The level, as x:y in an interaction.
    value,  -- The base risk's prediction, or a level's relativity to the base or difference from it.
    largest_change,  -- The sweep's largest step: relative, or as a share of the mean if additive.
    "position"  -- Sorts a sweep's rows in their natural order.
from _bailey_iterations
order by model, iteration, "position"
