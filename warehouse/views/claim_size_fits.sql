-- One row per table of deductibles and level: the curve of the ground-up size of a claim, before
-- inflation.
select
    name,  -- The table.
    level,  -- The level of its `by` factor. NULL for all claims together.
    curve,  -- lognormal or gamma. An empirical table is shown beside a lognormal.
    fit,  -- likelihood, moments, or given.
    pooled,  -- Whether the level has too few claims, and repeats the row of all claims together.
    claims,  -- The claims that the curve was fitted to.
    capped_claims,  -- Those of them that reached the limit in force.
    mean,  -- The curve's mean.
    std_dev,  -- Its standard deviation.
    mu,  -- A lognormal's mean of the logarithm.
    sigma,  -- A lognormal's standard deviation of the logarithm.
    shape,  -- A gamma's shape.
    "scale",  -- A gamma's scale.
    log_likelihood,  -- Of the claims as they were recorded.
    distance,  -- The largest gap between the fitted and the empirical distribution (Kolmogorov).
    recorded_share  -- The recorded cost over the ground-up cost. The price divides by it.
from _claim_size_fits
order by name, "position"
