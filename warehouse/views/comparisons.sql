-- One row per comparison and candidate, best first. The figures are those of the test rows that
-- every candidate prices.
select
    comparison,  -- Its name in the spec.
    candidate,  -- A model, a product of models, or a coverage.
    "rank",  -- From 1. Candidates that differ only by rounding share one.
    rank_by,  -- deviance, total_error or gini.
    response,  -- What the candidates predict.
    split,  -- holdout, rolling, or so many folds.
    observations,  -- Policy rows, or claims.
    cells,  -- Distinct combinations of split, period and levels among them.
    weight,  -- Exposure, or claims for a model of their cost.
    unpriced_weight,  -- The weight of the test rows that this candidate has no price for.
    left_out_weight,  -- The weight of those that any candidate has no price for.
    observed,  -- The actual mean.
    observed + bias as predicted,  -- The predicted mean.
    family,  -- The distribution whose deviance is used for all candidates.
    mean_deviance,  -- The deviance over observations.
    training_deviance,  -- The same on the training rows of the first split.
    deviance_gap,  -- mean_deviance less the winner's.
    gap_std_error,  -- Its standard error. A gap of under twice this may be chance.
    gini,  -- Twice the area between the diagonal and the Lorenz curve of claims against weight.
    bias,  -- The weighted mean of the cells' errors: predicted - observed.
    variance,  -- The weighted variance of the cells' errors.
    total_error,  -- √(variance + bias²).
    converged,  -- Whether its models converged on every split.
    run,  -- The job that compared them.
    "position"  -- Its place in the spec's list.
from _comparisons
order by comparison, "rank", "position"
