{% from "macros/rows.sql" import numbered %}
-- One row per sample, or per sample and period. A cell's error is its predicted mean less its
-- observed one. Their mean is the bias, and total error is √(variance + bias²), all by weight.
-- Folds keep their own cells: pooled, a cell's predictions would just average to its observed mean.
with cells as (
    select
        "sample",
        period,
{% for i in range(candidates) %}
        (sum(weight * {{ numbered("predicted", i) }}) - sum(total)) / sum(weight) as {{ numbered("error", i) }},
        sum({{ numbered("deviance", i) }}) as {{ numbered("deviance", i) }},
{% endfor %}
        count(*) as observations,
        sum(weight) as weight,
        sum(total) as total
    from {{ rows }} as common
    group by "sample", split, period{% for i in range(factors) %}, {{ numbered("factor", i) }}{% endfor +%}
),

moments as (
    select
        "sample",
        {% if by_period %}period{% else %}cast(null as varchar) as period{% endif %},
{% for i in range(candidates) %}
{% set error = numbered("error", i) %}
        sum(weight * {{ error }}) / sum(weight) as {{ numbered("bias", i) }},
        sum(weight * {{ error }} * {{ error }}) / sum(weight) as {{ numbered("square", i) }},
        sum({{ numbered("deviance", i) }}) / sum(observations) as {{ numbered("mean_deviance", i) }},
{% endfor %}
        cast(sum(observations) as bigint) as observations,
        count(*) as cells,
        sum(weight) as weight,
        sum(total) / sum(weight) as observed
    from cells
    group by "sample"{% if by_period %}, period{% endif +%}
)

select
{% for i in range(candidates) %}
{% set bias, square = numbered("bias", i), numbered("square", i) %}
    {{ bias }},
    greatest({{ square }} - {{ bias }} * {{ bias }}, 0) as {{ numbered("variance", i) }},
    sqrt({{ square }}) as {{ numbered("total_error", i) }},
    {{ numbered("mean_deviance", i) }},
{% endfor %}
    "sample",
    period,
    observations,
    cells,
    weight,
    observed
from moments
