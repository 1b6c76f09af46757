-- One row per number of claims and 0.5% band of the claims expected, over each policy's whole
-- history: a driver's hidden effect is the same in every period.
with histories as (
    select
        sum(claim_count) as claims,
        sum(exposure * {{ frequency }}) as expected,
        max(exposure) as longest
    from {{ policies }} as policies
    where {{ frequency }} > 0
    group by {% for name in id %}{{ name | name }}{% if not loop.last %}, {% endif %}{% endfor +%}
),

banded as (
    select histories.*, floor(ln(expected) * 200) as band from histories
)

select claims, cast(count(*) as double) as policies, avg(expected) as expected, avg(longest) as longest
from banded
group by claims, band
order by claims, band
