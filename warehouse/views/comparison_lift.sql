-- One row per comparison, candidate and bin: the test rows in order of the candidate's prediction.
select
    comparison,  -- Its name in the spec.
    candidate,  -- A model, a product of models, or a coverage.
    bin,  -- From 1, the lowest. Bins have equal weight as far as ties allow, and some may be missing.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The actual mean.
    predicted,  -- The candidate's mean prediction.
    "position"  -- Sorts the rows in their natural order.
from _comparison_lift
order by comparison, "position"
