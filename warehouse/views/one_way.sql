-- One row per level of each factor, over the whole experience.
select
    factor,  -- The factor.
    level,  -- Its level. A numeric factor is shown in about ten bands of equal exposure.
    lower,  -- A band's lower edge, which belongs to it.
    upper,  -- A band's upper edge, which does not.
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
    "position"  -- Sorts the rows in their natural order.
from _tables
where factor_2 is null and coverage is null
order by "position"
