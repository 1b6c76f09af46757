-- One row per bonus-malus system, method and class.
select
    "system",  -- The system.
    method,  -- bayes, goal, or the name of a scale given in the spec.
    "class",  -- The class.
    "share",  -- Its share of the policies in the long run.
    book_share,  -- Its share of the book now, when the book's classes are known.
    premium,  -- Its premium, in units of the mean claim.
    relativity,  -- premium over the mean frequency.
    percent_of_entry  -- premium as a percentage of the entry class's.
from _bonus_malus_scales
order by "system", "position"
