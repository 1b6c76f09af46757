-- One row per reason for rejection, and one with no reason for the rows that are used.
select
    reason,
    count({% if is_dated %}case when is_counted then 1 end{% else %}*{% endif %}) as row_count,
    sum(exposure) as exposure,
    sum(claim_count) as claim_count,
    sum(claim_amount) as claim_amount,
    sum(premium) as premium
from {{ rows }} as judged
group by reason
