-- One row per row left out of the experience. Written by check and run.
select
    source,  -- policies or claims.
    reason,  -- The first check that it failed.
    policy,  -- The policy's id as text, or its row number when it has none.
    period,  -- Its period, or a claim's loss date.
    exposure,  -- Its exposure in years.
    claim_count,  -- Its claims.
    claim_amount,  -- Its cost.
    premium  -- Its premium.
from {{ tables.rejects }}
