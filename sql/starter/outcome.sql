-- Whether a column is the same on all rows without claims, and the share of the rest that differ.
with sides as (
    select {{ column | name }} as value, coalesce({{ claims }}, 0) > 0 as has_claims, count(*) as row_count
    from {{ source }} as source
    group by all
),

claim_free as (
    select coalesce(sum(row_count), 0) as claim_free, count(*) = 1 as is_constant, first(value) as usual
    from sides
    where not has_claims
)

select
    claim_free,
    is_constant,
    coalesce((
        select sum(if(value is distinct from usual, row_count, 0)) / sum(row_count)
        from sides
        where has_claims
    ), 0) as differing
from claim_free
