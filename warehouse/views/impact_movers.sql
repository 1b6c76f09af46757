-- One row for each of the 20 largest rises and the 20 largest falls, in the latest comparison.
select
    direction,  -- rise or fall.
    policy,  -- The policy's id as text.
    current_premium,  -- The premium under the baseline.
    proposed_premium,  -- The premium under the proposed tariff.
    "change"  -- proposed_premium / current_premium - 1.
from _impact_movers
order by direction desc, abs("change") desc, policy
