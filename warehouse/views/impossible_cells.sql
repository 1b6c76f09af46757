-- One row per model and combination of levels where it predicts what cannot be, whether or not a
-- policy is there today. At most the worst 1,000 are kept at each end of a model's range.
select
    model,  -- The model.
    cell,  -- Its levels, as factor=level separated by semicolons. A numeric factor is at an end of its range.
    prediction,  -- Zero or less, or a chance or a damage ratio above 1. NULL where the link has none.
    priced_at,  -- The floor that replaces the prediction. NULL if such policies are not priced.
    "position"  -- Sorts the worst first.
from _impossible_cells
order by model, "position"
