-- One row per model, declared factor and level, whether or not the model has the factor. It covers
-- the rows that the model was fitted on and can price.
select
    model,  -- The model.
    factor,  -- The factor.
    level,  -- Its level. A numeric factor is shown in about ten bands of equal exposure.
    lower,  -- A band's lower edge, which belongs to it.
    upper,  -- A band's upper edge, which does not.
    in_model,  -- Whether the factor is among the model's terms.
    weight,  -- Exposure in years, or for a model of claim sizes the number of claims.
    actual,  -- The number of claims, their cost, or the sum of their damage ratios.
    expected,  -- The same, from the model's rate table.
    actual / weight as observed,  -- The observed frequency, severity or other response.
    expected / weight as fitted,  -- The mean of the model's predictions.
    actual / expected as ae_ratio,  -- actual / expected: above 1 where the model predicts too little.
    ae_ratio_lower,  -- Lower confidence limit of the ratio.
    ae_ratio_upper,  -- Upper confidence limit of the ratio.
    "position"  -- Sorts the rows in their natural order.
from _actual_expected
order by model, "position"
