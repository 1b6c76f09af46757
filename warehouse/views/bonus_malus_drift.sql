-- One row per bonus-malus system, scale and projected year: how far income drifts from claims.
select
    "system",  -- The system.
    method,  -- bayes, goal, flat, or the name of a scale given in the spec.
    "year",  -- Years from now. Year 0 is the entry class, or the book as it stands.
    book_size,  -- Policies, as a multiple of those in year 0.
    mean_frequency,  -- Expected claims per policy.
    mean_premium,  -- Income per policy, in units of the mean claim.
    mean_frequency / nullif(mean_premium, 0) as corrective_coefficient  -- What to multiply the scale by to balance that year.
from _bonus_malus_drift
order by "system", "position"
