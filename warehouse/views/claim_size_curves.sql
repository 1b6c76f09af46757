-- One row per table of deductibles, level and point on a grid of claim sizes: the fit against the
-- claims, and the curve of an ordinary deductible with no limit or inflation.
select
    name,  -- The table.
    level,  -- The level of its `by` factor. NULL for all claims together.
    "size",  -- A ground-up size, or a deductible of that amount.
    fitted_survival,  -- The share of claims above it on the lognormal or gamma curve.
    empirical_survival,  -- The same share of the claims themselves.
    fitted_relativity,  -- The share of the cost above it on the curve.
    empirical_relativity  -- The same share for the claims themselves.
from _claim_size_curves
order by name, "position"
