{% from "macros/rows.sql" import numbered %}
{% set own = numbered("predicted", candidate) %}
{% set other = numbered("predicted", candidate if against is none else against) %}
-- One row per bin of the test rows, in order of a prediction or of its ratio to another's. Rows
-- that tie stay together, at the middle of their weight, so no order among them can matter.
-- Each split is ordered on its own, as its fit is on a level of its own.
with keyed as (
    select
        split,
        floor(ln({{ own }}{% if against is not none %} / {{ other }}{% endif %}) * 1e7 + 0.5e0) as sort_key,
        weight,
        total,
        weight * {{ own }} as own_total,
        weight * {{ other }} as other_total
    from {{ rows }} as common
    where "sample" = 'test'
),

ties as (
    select
        split,
        sort_key,
        sum(weight) as weight,
        sum(total) as total,
        sum(own_total) as own_total,
        sum(other_total) as other_total
    from keyed
    group by split, sort_key
),

placed as (
    select
        *,
        (sum(weight) over (partition by split order by sort_key) - weight / 2)
            / sum(weight) over (partition by split) as place,
        sum(total) over () as all_total
    from ties
),

binned as (
    select *, least(cast(floor(place * {{ bins }}) as integer) + 1, {{ bins }}) as bin from placed
)

select
    bin,
    sum(weight) as weight,
    sum(total) / sum(weight) as observed,
    sum(own_total) / sum(weight) as predicted,
{% if against is none %}
    -- Over all bins, this adds up to twice the area between the Lorenz curve and the diagonal.
    sum(total * (2 * place - 1) / all_total) as gini
{% else %}
    sum(other_total) / sum(weight) as winner_predicted
{% endif %}
from binned
group by bin
order by bin
