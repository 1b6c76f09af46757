-- One row per band of about equal exposure: the least value of factor_0 in it.
with by_value as (
    select factor_0 as value, sum(exposure) as exposure
    from {{ policies }} as policies
    group by factor_0
),

cumulative as (
    select
        value,
        count(*) over () as distinct_values,
        row_number() over (order by value) as place,
        (sum(exposure) over (order by value) - exposure) / sum(exposure) over () as share_below
    from by_value
),

banded as (
    select
        value,
        case
            when distinct_values <= {{ bands }} then place
            else floor(share_below * {{ bands }} + 1e-9)
        end as band
    from cumulative
)

select min(value) as edge from banded group by band
