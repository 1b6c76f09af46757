-- One row: what a pricing job did.
select
    count(*) as policies,
    count(premium) as priced,
    count(case when reason like {{ referred ~ "%" }} then 1 end) as referred,
    count(case when reason not like {{ referred ~ "%" }} then 1 end) as unpriced,
    sum(pure_premium) as total_pure_premium,
    sum(premium) as total_premium
from {{ premiums }}
