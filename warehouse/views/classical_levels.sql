-- One row per classical model and level of its factors: how far the model is from balancing there.
select
    model,  -- A model of the method cell_mean, one_way, additive or bailey.
    factor,  -- The factor.
    level,  -- The level.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The level's own mean.
    fitted,  -- The weighted mean of the model's predictions, before any floor.
    fitted / nullif(observed, 0) - 1 as imbalance,  -- fitted / observed - 1.
    relativity,  -- For one_way: what the level multiplies the overall mean by.
    differential,  -- For additive: what the level adds to the overall mean. Its weighted sum is 0.
    "position"  -- Sorts the rows in their natural order.
from _classical_levels
order by model, "position"
