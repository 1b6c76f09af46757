{% from "macros/checks.sql" import summable %}
{% set annual %}{% if is_priced %}cast(premium - tax as double){% else %}{{ summable("annual_premium" | name) }}{% endif %}{% endset %}
-- One row per period of the experience, at current rates. A row with no rate is left out of both
-- the premium and the cost.
with rated as (
    select period, exposure, charged, claim_amount, {{ annual }} as annual
    from {{ rows }} as policies
)

select
    period,
    coalesce(sum(case when annual is not null then exposure end), 0) as exposure,
    coalesce(sum(case when annual is null then exposure end), 0) as unpriced_exposure,
    sum(case when annual is not null then charged end) as charged_premium,
    coalesce(sum(annual * exposure), 0) as current_premium,
    coalesce(sum(case when annual is not null then claim_amount end), 0) as future_cost
from rated
group by period
