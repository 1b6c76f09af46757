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
    parameters,  -- Coefficients estimated, with the intercept. Under shrinkage or an order, their effective number.
    deviance,  -- The residual deviance. The beta has none.
    null_deviance,  -- The deviance with an intercept alone.
    pearson,  -- Pearson's chi-square.
    log_likelihood,  -- In R's conventions.
    aic,  -- Akaike's criterion.
    bic,  -- Schwarz's criterion.
    dispersion,  -- pearson over the residual degrees of freedom, or 1 where the family fixes it.
    theta,  -- The negative binomial's θ. NULL if the claims vary no more than a Poisson's.
    overdispersion_statistic,  -- Twice the log-likelihood gained over the Poisson with the same terms.
    overdispersion_p_value,  -- Half the upper tail of chi-square on 1 degree of freedom.
    zero_inflation,  -- The zero-inflated Poisson's share of rows that cannot claim.
    total_loss_share,  -- The beta's share of claims that cost the whole sum insured.
    beta_precision,  -- The beta's φ: a partial loss of mean m has the variance m (1 - m) / (1 + φ).
    power,  -- The Tweedie power.
    r_squared,  -- The share of variance that a regression explains.
    trend_from,  -- The average period of its claims, if it has a trend or inflation.
    trend_to,  -- The period to which its rates are carried.
    trend_factor,  -- The base risk's prediction at trend_to over that at trend_from.
    smearing,  -- Duan's factor for a regression on logs, whether or not it is applied.
    iterations,  -- Iterations taken.
    converged,  -- A model that did not converge cannot be published.
    run  -- The job that fitted it.
from _models
order by model
