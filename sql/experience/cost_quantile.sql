-- One row: the least cost that a share of the claims do not exceed.
with by_cost as (
    select claim_amount / costed_claims as cost, sum(costed_claims) as claims
    from {{ claims }} as claims
    group by claim_amount / costed_claims
),

cumulative as (
    select cost, sum(claims) over (order by cost) / sum(claims) over () as share
    from by_cost
)

select min(cost) as cost from cumulative where share >= {{ quantile }} - 1e-12
