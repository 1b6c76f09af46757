-- One row per model that `select` has searched: the chosen model after its levels were merged.
select
    model,  -- The model.
    terms,  -- The terms that are left, separated by commas.
    parameters,  -- Coefficients estimated, with the intercept.
    deviance,  -- The residual deviance.
    aic,  -- As in selection. It flatters, since the same rows chose the levels.
    bic,  -- Likewise.
    spec  -- TOML to paste into the spec.
from _proposals
order by model
