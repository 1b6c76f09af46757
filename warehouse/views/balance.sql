-- One row per coverage: the cost that the draft predicts for the experience, against what it did
-- cost.
select
    coverage,  -- The coverage.
    exposure,  -- Exposure that the draft prices.
    unpriced_exposure,  -- Exposure that it does not, which is left out of both costs.
    predicted_cost,  -- The sum of pure premium times exposure.
    actual_cost,  -- The cost of the same policies' claims: developed, inflated and not capped.
    ratio  -- predicted_cost / actual_cost.
from _balance
order by coverage
