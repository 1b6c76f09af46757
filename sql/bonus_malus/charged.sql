-- One row per band of the frequency that a model predicts. Each band is 15% wide.
with banded as (
    select exposure, pure_premium as frequency, floor(ln(pure_premium) / 0.14e0) as band
    from {{ policies }} as policies
    where pure_premium > 0
)

select sum(exposure) as exposure, sum(exposure * frequency) / sum(exposure) as frequency
from banded
group by band
order by band
