-- One row per bonus-malus system, projected year and class.
select
    "system",  -- The system.
    "year",  -- Years from now. Year 0 is the entry class, or the book as it stands.
    "class",  -- The class.
    "share"  -- Its share of that year's policies.
from _bonus_malus_projection
order by "system", "year", "class"
