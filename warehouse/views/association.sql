-- One row per pair of declared factors, for up to 30 factors of up to 1,000 levels. A numeric
-- factor is taken in about ten bands.
select
    factor_1,  -- The factor that is declared first.
    factor_2,  -- The other.
    cramers_v  -- By exposure: 0 if they are independent, 1 if one follows from the other.
from _association
order by cramers_v desc nulls last, factor_1, factor_2
