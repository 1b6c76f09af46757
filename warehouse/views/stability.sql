-- One row per model, term, level and period: the rate from that period's rows alone. It needs
-- policies.period, and on a large book diagnostics.stability = true.
select
    model,  -- The model.
    term,  -- The term, as in the rate table.
    level,  -- The level, as x:y in an interaction. NULL for a slope.
    period,  -- The period.
    exposure,  -- The level's exposure in the period.
    coefficient,  -- On the scale of the link, from the same base in every period.
    std_error,  -- Its standard error.
    relativity,  -- The period's relativity.
    relativity_lower,  -- Its lower confidence limit.
    relativity_upper,  -- Its upper confidence limit.
    overall_relativity,  -- The relativity from all periods together.
    p_value,  -- Small where the level's coefficient differs between periods. The same in each.
    "position"  -- Sorts the rows in their natural order.
from _stability
order by model, "position"
