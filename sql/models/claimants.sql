-- One row per policy row that has a cost. It weighs 1, however many claims it has.
select *, cast(1 as double) as weight, claim_amount as total
from {{ policies }} as policies
where claim_amount > 0
