-- One row per policy that has a value for a numeric factor, each counting as one.
select {{ code }} as factor_0, cast(1 as double) as exposure
from {{ source }} as source
where {{ code }} is not null
