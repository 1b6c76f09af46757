-- One row per level of each factor of the proposed tariff, in the latest comparison.
select
    factor,  -- The factor.
    level,  -- Its level. A numeric factor is shown in about ten bands.
    lower,  -- A band's lower edge, which belongs to it.
    upper,  -- A band's upper edge, which does not.
    policies,  -- Policies.
    current_premium,  -- The premium under the baseline.
    proposed_premium,  -- The premium under the proposed tariff.
    "change",  -- proposed_premium / current_premium - 1.
    "position"  -- Sorts the rows in their natural order.
from _impact_groups
where factor is not null
order by "position"
