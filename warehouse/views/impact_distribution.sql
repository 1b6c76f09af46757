-- One row per size of change that some policy has, in the latest comparison.
select
    level as band,  -- The size of change.
    lower,  -- Its lower edge, which belongs to it.
    upper,  -- Its upper edge, which does not.
    policies,  -- Policies.
    current_premium,  -- The premium under the baseline.
    proposed_premium,  -- The premium under the proposed tariff.
    "change",  -- proposed_premium / current_premium - 1.
    "position"  -- Sorts the rows in their natural order.
from _impact_groups
where factor is null
order by "position"
