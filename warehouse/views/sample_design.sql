-- One row, when the spec has [sample]: its size and its precision.
select
    measure,  -- What it is sized to estimate: frequency or pure_premium.
    population,  -- Rows of the experience.
    sample_size,  -- Rows drawn.
    strata,  -- Strata that have a row.
    confidence,  -- The confidence at which the precision holds.
    "precision",  -- Half the width of the confidence interval, as a share of the measure.
    population_value,  -- The measure over the whole experience.
    sample_value,  -- The measure over the sample.
    seed  -- The seed of the draw.
from _sample_design
