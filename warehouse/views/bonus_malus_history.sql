-- One row per bonus-malus system, period of the experience and class: where the policies were,
-- beside where the chain expects them.
select
    "system",  -- The system.
    period,  -- The period. NULL when the policies have none.
    "class",  -- The class.
    policies,  -- Policies in it during the period.
    exposure,  -- Their exposure in years.
    claim_count,  -- Their claims.
    claim_count / nullif(exposure, 0) as frequency,  -- claim_count / exposure.
    "share",  -- The class's share of the period's policies.
    projected_share,  -- The share that the chain expects of policies with as many years behind them.
    next_share  -- The share of the period's policies that move to this class at its end.
from _bonus_malus_history
order by "system", "position"
