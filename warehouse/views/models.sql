-- One row per fitted model. The statistics are those of the rows that it was fitted on, not of
-- their cells.
select
    model,  -- Its name in the spec.
    response,  -- What it predicts.
    method,  -- How it was fitted.
    family,  -- A GLM's distribution.
    link,  -- How its terms combine.
    terms,  -- Its terms with their margins, separated by commas.
    observations,  -- Policy rows, or claims.
    cells,  -- Distinct combinations of levels among them.
    parameters,  -- Coefficients estimated, with the intercept.
    deviance,  -- The residual deviance.
    null_deviance,  -- The deviance with an intercept alone.
    pearson,  -- Pearson's chi-square.
    log_likelihood,  -- In R's conventions.
    aic,  -- Akaike's criterion.
    bic,  -- Schwarz's criterion.
    dispersion,  -- pearson over the residual degrees of freedom, or 1 where the family fixes it.
    theta,  -- The negative binomial's θ.
    power,  -- The Tweedie power.
    r_squared,  -- The share of variance that a regression explains.
    iterations,  -- Iterations taken.
    converged,  -- A model that did not converge cannot be published.
    run  -- The job that fitted it.
from _models
order by model
