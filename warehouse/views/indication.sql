-- One row per period, and one for all periods, when the spec has [indication]: the change in rates
-- that would bring the experience to the target loss ratio.
select
    period,  -- The period, or NULL for the overall indication.
    rates,  -- What gave the current rates: a version, indication.premium, or charged.
    exposure,  -- Exposure that has a current premium.
    unpriced_exposure,  -- Exposure that has none, which is left out of premiums and cost.
    charged_premium,  -- The premium earned at the time.
    current_premium,  -- The premium that it would have earned at current rates.
    future_cost,  -- Its claims, developed and inflated, net of recoveries and not capped.
    loss_ratio,  -- future_cost / current_premium.
    target_loss_ratio,  -- The target.
    "change",  -- loss_ratio / target_loss_ratio - 1.
    "position"  -- Sorts the rows in their natural order.
from _indication
order by "position"
