-- One row per comparison, candidate and factor level, over the test rows.
select
    comparison,  -- Its name in the spec.
    candidate,  -- A model, a product of models, or a coverage.
    factor,  -- The factor.
    level,  -- The level.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The actual mean.
    predicted,  -- The candidate's mean prediction.
    predicted / nullif(observed, 0) as ratio,  -- predicted / observed.
    "position"  -- Sorts the rows in their natural order.
from _comparison_balance
order by comparison, "position"
