-- One row per bonus-malus system, with its structure function.
select
    "system",  -- The system.
    classes,  -- How many classes it has.
    entry,  -- The class of a new policy.
    best_class,  -- The end of the scale that claim-free years lead to.
    structure,  -- weights or gamma.
    model,  -- The frequency model beneath the scale, if there is one.
    mean_frequency,  -- Claims per year of the mean policy.
    effect_variance,  -- The variance of a policy's frequency over the one that the tariff expects.
    shape  -- The gamma's shape.
from _bonus_malus_systems
order by "system"
