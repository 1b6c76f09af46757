-- One row per period, with the claims that fell in it.
select moment, sum(total) as total
from {{ rows }} as observations
group by moment
