-- One row per bonus-malus system and scale, a flat premium among them, measured in the long run.
-- Premiums and errors are in units of the mean claim.
select
    "system",  -- The system.
    method,  -- bayes, goal, flat, or the name of a scale given in the spec.
    weighted_error,  -- The weighted area under the absolute error curve. The goal scale minimises it.
    squared_error,  -- The mean squared gap between a year's premium and the true frequency. The Bayes scale minimises it.
    balance,  -- Premium income over claims.
    efficiency,  -- Loimaranta's efficiency, averaged over the portfolio: 0 is flat and 1 is ideal.
    rsal,  -- The relative stationary average level: 0 at the lowest premium and 1 at the highest.
    years_to_settle,  -- Years until entrants' mean premium stays within 1% of its long run. NULL beyond 200.
    mean_premium,  -- The mean premium.
    mean_percent_of_entry  -- mean_premium as a percentage of the entry class's premium.
from _bonus_malus_comparison
order by "system", "position"
