-- One row per GLM, term and level: its coefficient with and without the influential cells. Empty
-- unless diagnostics.refit is set. The tariff always uses every cell.
select
    model,  -- The model.
    term,  -- The term, or intercept for the base.
    level,  -- The level, as x:y in an interaction.
    estimate,  -- From every cell.
    refit_estimate,  -- Without the influential cells. NULL if the others cannot give one.
    refit_estimate - estimate as difference,  -- How far it moved, on the scale of the link.
    (refit_estimate - estimate) / nullif(std_error, 0) as std_errors_moved,  -- The same, in standard errors.
    p_value,  -- From every cell.
    refit_p_value,  -- Without the influential cells.
    "position"  -- Sorts the rows in their natural order.
from _refit
order by model, "position"
