-- One row per model, term and level, on the scale of the link. Base levels, whose coefficient is
-- 0, are left out.
select
    model,  -- The model.
    term,  -- The term, or intercept for the base.
    level,  -- The level, as x:y in an interaction. NULL for the intercept and for a slope.
    estimate,  -- NULL where the data cannot give one.
    std_error,  -- From the expected information.
    statistic,  -- estimate / std_error.
    p_value,  -- Two-sided, from the normal, or from Student's t when the dispersion is estimated.
    expected_sign,  -- + or -, from the model's `signs`.
    sign_agrees,  -- Whether the estimate has that sign.
    note,  -- The judgement behind it, or how a level with no estimate of its own is treated.
    "position"  -- Sorts the rows in their natural order.
from _coefficients
order by model, "position"
