-- One row per bonus-malus system and move that its rules allow: the transition matrix, without
-- its zeros.
select
    "system",  -- The system.
    "class",  -- This year's class.
    next_class,  -- Next year's.
    claims,  -- The numbers of claims that make this move, such as 0 or 3+.
    probability,  -- The share of the class's policies that make it, in the long run.
    probability_at_mean  -- Its probability for a policy with the mean frequency.
from _bonus_malus_transitions
order by "system", "class", next_class
