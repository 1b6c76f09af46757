{% from "macros/bailey.sql" import combined, safe_step, step %}
{% from "macros/rows.sql" import all_numbered, numbered %}
-- One sweep: each term in turn takes the step that its bias function asks for, given the rest.
-- It adds one row per term and slot. Totals are in units of the overall mean.
insert into {{ sweeps }}
with latest as materialized (
    select * from {{ sweeps }} where iteration = (select max(iteration) from {{ sweeps }})
),

{{ numbered("fitted", 0) }} as materialized (
    select
        cells.*,
        1{% for term in range(terms) %} {{ combined(form) }} {{ numbered("term", term) }}.value{% endfor %} as fitted
    from {{ cells }} as cells
{% for term in range(terms) %}
{% set own = numbered("term", term) %}
    inner join latest as {{ own }} on {{ own }}.term = {{ term }} and {{ own }}.slot = {{ numbered("slot", term) }}
{% endfor %}
),

{% for term in range(terms) %}
{{ numbered("steps", term) }} as materialized (
    select
        {{ numbered("slot", term) }} as slot,
        {{ step(form, bias) }} as wanted,
        {{ safe_step(form, bias) }} as taken
    from {{ numbered("fitted", term) }}
    group by {{ numbered("slot", term) }}
),

{% if not loop.last %}
{{ numbered("fitted", term + 1) }} as materialized (
    select {{ all_numbered("slot", terms) }}, weight, total, fitted {{ combined(form) }} taken as fitted
    from {{ numbered("fitted", term) }}
    inner join {{ numbered("steps", term) }} on slot = {{ numbered("slot", term) }}
),

{% endif %}
{% endfor %}
steps as (
{% for term in range(terms) %}
    select {{ term }} as term, slot, wanted, taken from {{ numbered("steps", term) }}
{% if not loop.last %}
    union all
{% endif %}
{% endfor %}
)

select iteration + 1, latest.term, latest.slot, value {{ combined(form) }} steps.taken, steps.wanted, steps.taken
from latest
inner join steps on steps.term = latest.term and steps.slot = latest.slot
