-- One row per period, stopping at `most`.
select distinct period
from {{ rows }} as observations
limit {{ most }}
