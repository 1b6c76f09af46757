-- One row per comparison, bin and candidate other than the winner: the test rows in order of the
-- candidate's prediction over the winner's.
select
    comparison,  -- Its name in the spec.
    candidate,  -- A model, a product of models, or a coverage.
    winner,  -- The first candidate of rank 1.
    bin,  -- From 1, where the candidate is cheapest beside the winner.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The actual mean.
    predicted,  -- The candidate's mean prediction.
    winner_predicted,  -- The winner's mean prediction.
    "position"  -- Sorts the rows in their natural order.
from _comparison_double_lift
order by comparison, "position"
