-- One row per stratum of the sample.
select
    stratum,  -- Its levels, joined by colons.
    population,  -- Its rows in the experience.
    sample_size,  -- Its rows in the sample.
    exposure,  -- Its exposure in the experience.
    sample_exposure,  -- Its exposure in the sample.
    "position"  -- Sorts the rows in their natural order.
from _sample_strata
order by "position"
