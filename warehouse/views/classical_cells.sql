-- One row per classical model and cell that has data: observed against fitted.
select
    model,  -- A model of the method cell_mean, one_way, additive or bailey.
    cell,  -- Its levels, as factor=level separated by semicolons.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The cell's own mean.
    fitted,  -- The model's prediction, before any floor.
    observed - fitted as difference,  -- observed - fitted.
    claim_count,  -- For cell_mean: the claims behind the mean.
    is_credible,  -- For cell_mean: whether they reach full_credibility.
    credibility,  -- For cell_mean: the weight that the prediction gives to the cell's own mean.
    "position"  -- Sorts the rows in their natural order.
from _classical_cells
order by model, "position"
