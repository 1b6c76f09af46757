-- One row per coverage, model, term and level of the draft. A level with no row is not priced.
select
    cast(null as integer) as version,  -- NULL, since the draft is no version.
    coverage,  -- The coverage. NULL when no coverage is priced.
    model,  -- The model, or the table of discounts, that the rate belongs to.
    term,  -- The factor, a:b for a grid that includes its margins, or intercept for the base rate.
    level,  -- The level, as x:y in a grid. NULL for the intercept and for a single slope.
    lower,  -- A band's lower edge, which belongs to it.
    upper,  -- A band's upper edge, which does not.
    coefficient,  -- What the level adds to the linear predictor.
    relativity,  -- What the level multiplies the base risk by. For the intercept, the base rate. Only under the log link do relativities multiply together.
    indicated_relativity,  -- The relativity that the data gave, before judgement.
    std_error,  -- Of the coefficient.
    link,  -- How the model's coefficients combine.
    is_base,  -- Whether this is the base level.
    coalesce(is_slope, false) as is_slope,  -- Whether the rate is per unit of a numeric factor.
    centre,  -- The value of the numeric factor at which a slope has no effect.
    level_1,  -- In a grid, the level of the first factor.
    level_2,  -- In a grid, the levels of the others.
    exposure,  -- The exposure behind the rate, or the claims behind a grid's cell in a model of cost.
    note,  -- The judgement behind it, or how a level with no estimate of its own is treated.
    "position"  -- Sorts the rows in their natural order.
from _rates
where version = 0
order by "position"
