-- One row: predicted against actual cost, over the experience that has a price.
select
    sum(case when reason is null then exposure end) as exposure,
    coalesce(sum(case when reason is not null then exposure end), 0) as unpriced_exposure,
    sum(pure_premium * exposure) as predicted_cost,
    sum(case when reason is null then claim_amount end) as actual_cost,
    sum(pure_premium * exposure) / nullif(sum(case when reason is null then claim_amount end), 0) as ratio
from {{ priced }} as priced
