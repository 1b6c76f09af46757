-- One row per source and outcome. For each source, read equals used plus rejected in every
-- measure.
select
    source,  -- policies or claims.
    status,  -- read, used or rejected.
    reason,  -- Why these rows were rejected.
    row_count,  -- Rows.
    exposure,  -- Their exposure in years.
    claim_count,  -- Their claims.
    claim_amount,  -- Their cost.
    premium,  -- Their premium.
    "position"  -- Sorts the rows in their natural order.
from _reconciliation
order by "position"
