-- One row: how many of the claims, and of the rows that claim, have a cost.
select
    sum(costed_claims) / nullif(sum(claim_count), 0) as frequency,
    cast(count(case when costed_claims > 0 then 1 end) as double)
    / nullif(count(case when claim_count > 0 then 1 end), 0) as occurrence
from {{ policies }} as policies
