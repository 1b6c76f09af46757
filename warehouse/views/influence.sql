-- One row per GLM and cell, a cell being one combination of its factors' levels. A model with more
-- than diagnostics.cells (100,000) keeps that many: those furthest out on any of the three flags.
select
    model,  -- The model.
    cell,  -- Its levels, as factor=level separated by semicolons.
    observations,  -- Policy rows, or claims.
    weight,  -- Exposure in years, or for a model of claim sizes the number of claims.
    actual,  -- The number of claims, their cost, or the sum of their damage ratios.
    expected,  -- The same, as fitted.
    leverage,  -- The diagonal of the hat matrix. Over all cells it adds up to the parameters.
    cooks_distance,  -- How far the estimates would move without the cell. NULL at a leverage of 1.
    deviance_residual,  -- The signed root of the cell's deviance.
    pearson_residual,  -- actual - expected, over its standard deviation at a dispersion of 1.
    standardised_residual,  -- deviance_residual / sqrt(dispersion (1 - leverage)).
    high_leverage,  -- The leverage is more than twice the mean.
    influential,  -- Cook's distance is above 4 / cells.
    outlier,  -- The standardised residual is beyond 2 either way.
    "position"  -- Sorts the cells by their levels.
from _influence
order by model, "position"
