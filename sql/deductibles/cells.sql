{% from "macros/factors.sql" import band %}
{% from "macros/values.sql" import is_finite %}
{# A band holds its lower edge, and a layer its upper one: so the bands are of negatives. #}
{% set negative_size %}(-"size"){% endset %}
-- One row per cell of claims that have the same terms and sizes within 0.1% of each other.
-- No cell straddles a deductible of the table, so the empirical relativities are exact.
with recorded as (
    select
        {% if by_level %}factor_0{% else %}0{% endif %} as code,
        case
            when costed_claims <> 1 then 1
            when not coalesce(threshold >= 0 and {{ is_finite("threshold" | name) }}, false) then 2
            when cap <= 0 then 3
{% if not is_net %}
            when claim_amount <= threshold or cap <= threshold then 4
{% endif %}
{% if needs_sum_insured %}
            when not coalesce(sum_insured > 0 and {{ is_finite("sum_insured" | name) }}, false) then 5
{% endif %}
            else 0
        end as fault,
        costed_claims,
        threshold,
        case when {{ is_finite("cap" | name) }} then cap{% if is_net %} + threshold{% endif %} end as "ceiling",
        claim_amount{% if is_net %} + threshold{% endif %} as amount,
        {% if needs_sum_insured %}sum_insured{% else %}cast(1 as double){% endif %} as sum_insured
    from {{ claims }} as claims
),

-- A faulty claim is only counted, so any harmless number can stand in its columns.
sized as (
    select
        code,
        fault,
        costed_claims,
        case when fault = 0 then threshold else 0 end as threshold,
        case when fault = 0 and "ceiling" is not null then "ceiling" else 0 end as "ceiling",
        case when fault = 0 and amount >= "ceiling" then 1 else 0 end as capped,
        case when fault = 0 and amount > "ceiling" * 1.000001 then 1 else 0 end as beyond_cap,
        case when fault > 0 then 1 when amount >= "ceiling" then "ceiling" else amount end as "size",
        case when fault = 0 then sum_insured else 1 end as sum_insured
    from recorded
),

binned as (
    select
        sized.*,
        ln("size") as log_size,
        floor(ln("size") * 1000) as size_bin,
        floor(ln(sum_insured) * 100) as sum_insured_bin,
        {{ band(negative_size, negative_knots) }} as layer
    from sized
)

select
    code,
    fault,
    threshold,
    "ceiling",
    capped,
    cast(sum(costed_claims) as double) as "count",
    cast(sum(beyond_cap) as double) as beyond_cap,
    avg(sum_insured) as sum_insured,
    -- Rounding must not lift claims that equal a deductible above it.
    greatest(least(avg("size"), max("size")), min("size")) as "size",
    avg("size" * "size") as square,
    avg(log_size) as "log",
    avg(log_size * log_size) as log_square
from binned
group by code, fault, threshold, "ceiling", capped, layer, size_bin, sum_insured_bin
order by code, fault, threshold, "ceiling", capped, layer, size_bin, sum_insured_bin
