-- One row per pair of levels that has exposure, for each chosen pair of factors.
select
    factor,  -- The two factors, as a:b.
    level,  -- Their levels, as x:y.
    factor_1,  -- The first factor.
    level_1,  -- Its level.
    factor_2,  -- The second factor.
    level_2,  -- Its level.
    is_base,  -- Whether the relativities are measured from this row.
    policies,  -- Policy rows.
    exposure,  -- Exposure in years.
    claim_count,  -- Claims.
    costed_claims,  -- Claims that have a cost.
    claim_amount,  -- Their cost.
    premium,  -- The premium charged.
    loss_ratio,  -- claim_amount / premium.
    frequency,  -- claim_count / exposure.
    frequency_lower,  -- Lower confidence limit of the frequency.
    frequency_upper,  -- Upper confidence limit of the frequency.
    frequency_relativity,  -- The frequency over that of the base.
    frequency_relativity_lower,  -- Lower confidence limit of the frequency relativity.
    frequency_relativity_upper,  -- Upper confidence limit of the frequency relativity.
    severity,  -- claim_amount / costed_claims.
    severity_lower,  -- Lower confidence limit of the severity.
    severity_upper,  -- Upper confidence limit of the severity.
    severity_relativity,  -- The severity over that of the base.
    severity_relativity_lower,  -- Lower confidence limit of the severity relativity.
    severity_relativity_upper,  -- Upper confidence limit of the severity relativity.
    pure_premium,  -- claim_amount / exposure.
    pure_premium_lower,  -- Lower confidence limit of the pure premium.
    pure_premium_upper,  -- Upper confidence limit of the pure premium.
    pure_premium_relativity,  -- The pure premium over that of the base.
    pure_premium_relativity_lower,  -- Lower confidence limit of the pure premium relativity.
    pure_premium_relativity_upper,  -- Upper confidence limit of the pure premium relativity.
    position_1,  -- Sorts the levels of the first factor.
    position_2,  -- Sorts the levels of the second factor.
    "position"  -- Sorts the rows in their natural order.
from _tables
where factor_2 is not null
order by "position"
