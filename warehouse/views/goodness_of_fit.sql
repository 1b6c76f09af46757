-- One row per GLM and test of its fit to the table of cells. Every cell counts, even if influence
-- does not list it.
select
    model,  -- The model.
    test,  -- deviance or pearson.
    statistic,  -- The sum of the cells' squared residuals, over the dispersion.
    degrees_of_freedom,  -- Cells less parameters.
    p_value,  -- From the chi-square distribution. Small where the model misses something.
    cells,  -- Combinations of levels that have data.
    high_leverage_cells,  -- Cells flagged for their leverage.
    influential_cells,  -- Cells flagged for their Cook's distance.
    outlier_cells,  -- Cells flagged for their residual.
    note  -- Why there is no p-value, or why not to trust it.
from _goodness_of_fit
order by model, "position"
