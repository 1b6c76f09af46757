{% from "macros/comparison.sql" import deviance, is_priced %}
{% from "macros/rows.sql" import numbered %}
-- One row per observation that every candidate prices, with the deviance of each.
select
{% for i in range(candidates) %}
    {{ deviance(family, numbered("predicted", i), power) }} as {{ numbered("deviance", i) }},
{% endfor %}
    scored.*
from {{ scored }} as scored
where {{ is_priced(candidates) }}
