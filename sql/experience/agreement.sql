-- One row: the claims that the policies count, against the claims that have a cost.
select
    sum(claim_count) as claim_count,
    sum(costed_claims) as costed_claims,
    count(case when claim_count {% if counts_nil %}<{% else %}<>{% endif %} costed_claims then 1 end) as disagreeing
from {{ policies }} as policies
