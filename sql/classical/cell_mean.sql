{% from "macros/rows.sql" import numbered %}
-- One row per cell: its estimate is credibility × its own mean + (1 - credibility) × the collective.
with cells as (
    select *, total / weight as observed from {{ cells }} as totals
),

overall as (
    select sum(total) / sum(weight) as mean, sum(weight) as all_weight from cells
),

{% if shrinkage %}
-- Bühlmann and Straub's unbiased estimates. With one row in each cell, counts are taken as Poisson.
spread as (
    select
        coalesce(
            greatest(sum(squares - total * observed), 0) / nullif(sum("rows" - 1), 0),
            {% if of_counts %}max(mean){% else %}0{% endif +%}
        ) as within_cells,
        sum(weight * (observed - mean) * (observed - mean)) as squares_between,
        sum(weight * (1 - weight / all_weight)) as effective_weight,
        count(*) - 1 as freedom
    from cells cross join overall
),

variances as (
    select
        within_cells,
        case when freedom > 0 then (squares_between - freedom * within_cells) / effective_weight end
            as between_cells
    from spread
),

weighted as (
    select
        cells.*,
        case
            when total = 0 and within_cells <= 1e-12 * weight * between_cells then 0
            when between_cells > 0 then weight / (weight + within_cells / between_cells)
            else 0
        end as credibility
    from cells cross join variances
),

-- Weighting by credibility makes the estimates add up to the actual total.
complement as (
    select coalesce(sum(credibility * observed) / nullif(sum(credibility), 0), max(mean), 0) as collective
    from weighted cross join overall
)
{% else %}
-- A cell with no claims is not free of risk, so its own mean counts for nothing.
weighted as (
    select *, case when total > 0 then 1 else 0 end as credibility from cells
),

complement as (
    select mean as collective from overall
)
{% endif %}

select
{% for factor in range(factors) %}
    {{ numbered("factor", factor) }},
{% endfor %}
    "rows",
    weight,
    total,
    claim_count,
    credibility,
    collective,
    credibility * observed + (1 - credibility) * collective as estimate
from weighted cross join complement
