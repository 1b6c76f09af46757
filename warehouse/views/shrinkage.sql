-- One row per model, shrunk factor and strength that cross-validation tried. A strength that the
-- spec gives has one row, with no deviance.
select
    model,  -- The model.
    factor,  -- The factor whose levels are shrunk.
    strength,  -- The years of exposure, or the claims in a model of cost, that give an average level a credibility of one half.
    deviance,  -- Summed over five folds, each predicted from the other four, with any other shrunk factor at its chosen strength.
    chosen  -- Whether the model was fitted at this strength.
from _shrinkage
order by model, factor, strength
