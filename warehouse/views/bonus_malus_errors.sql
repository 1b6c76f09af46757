-- One row per bonus-malus system, scale and point of the structure function: the error curve.
-- Under a frequency model, a point is a hidden effect, averaged over the rating factors.
select
    "system",  -- The system.
    method,  -- bayes, goal, flat, or the name of a scale given in the spec.
    frequency,  -- A policy's true claims per year.
    weight,  -- The share of policies at this point. A gamma's tails have almost none: chart those above 0.0001.
    mean_premium,  -- What such a policy pays a year in the long run, in units of the mean claim.
    mean_premium - frequency as error,  -- Above 0 when it pays too much.
    efficiency  -- Loimaranta's efficiency at this frequency.
from _bonus_malus_errors
order by "system", "position"
