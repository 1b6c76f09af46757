-- One row per comparison, candidate, sample and period: the errors of its cells.
select
    comparison,  -- Its name in the spec.
    candidate,  -- A model, a product of models, or a coverage.
    "sample",  -- test, or training for the rows that the first split was fitted on.
    period,  -- NULL if the policies have none.
    observations,  -- Policy rows, or claims.
    cells,  -- Distinct combinations of split and levels among them.
    weight,  -- Exposure, or claims for a model of their cost.
    observed,  -- The actual mean.
    observed + bias as predicted,  -- The predicted mean.
    bias,  -- The weighted mean of the cells' errors: predicted - observed.
    variance,  -- The weighted variance of the cells' errors.
    total_error,  -- √(variance + bias²).
    mean_deviance,  -- The deviance over observations.
    "position"  -- Sorts the rows in their natural order.
from _comparison_errors
order by comparison, "position"
