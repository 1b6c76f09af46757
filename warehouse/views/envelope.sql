-- One row per GLM and point of its normal plot, at most 1,000 a model, with the band that the point
-- keeps to in simulations of the fitted model. Empty unless diagnostics.envelope is set.
select
    model,  -- The model.
    normal_quantile,  -- Where a normal sample would put the residual of this rank.
    residual,  -- The standardised deviance residual of this rank.
    lower,  -- The lower edge of the band, at tables.confidence.
    median,  -- The median of the simulations.
    upper,  -- The upper edge of the band.
    residual < lower or residual > upper as outside  -- Whether the residual leaves the band.
from _envelope
order by model, "position"
