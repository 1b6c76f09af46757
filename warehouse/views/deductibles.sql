-- One row per table of deductibles and amount. A table fitted by a factor has these rows for all
-- claims together, and again for each level.
select
    name,  -- The table.
    level,  -- The level of its `by` factor. NULL for all claims together.
    deductible,  -- The amount, or the percentage of the sum insured.
    unit,  -- amount or percent.
    mean_amount,  -- The deductible in money. For a percentage, its mean over the claims.
    survival,  -- The share of ground-up claims that exceed it.
    expected_payment,  -- The payment per ground-up claim, after inflation and the limit.
    relativity,  -- expected_payment over the mean ground-up claim, on the chosen curve.
    1 - relativity as discount,  -- 1 - relativity.
    fitted_relativity,  -- The relativity on the lognormal or gamma curve.
    empirical_relativity  -- The relativity on the claims themselves.
from _deductibles
order by name, "position"
