-- One row per coverage and period, and one for all periods, when the spec has [costs].
-- recorded_cost + recoveries + development + inflation - excess = modelled_cost.
select
    coverage,  -- A coverage with claims of its own, or NULL for the whole experience.
    period,  -- The period, or NULL for the total.
    recorded_cost,  -- The cost of the claims that are used, as read, net of recoveries.
    recoveries,  -- Negative costs, which are set aside.
    development,  -- What the development factor adds.
    inflation,  -- What inflation then adds.
    excess,  -- What the large-loss cap then takes off.
    modelled_cost,  -- The cost that the tables and the models see.
    future_recoveries,  -- The recoveries, developed and inflated.
    development_factor,  -- The period's development factor.
    inflation_factor,  -- The period's inflation factor.
    cap,  -- The cap on one claim, at the future cost level.
    costed_claims,  -- Claims that have a positive cost.
    capped_claims,  -- Those of them above the cap.
    "position"  -- Sorts the rows in their natural order.
from _cost_steps
order by "position"
