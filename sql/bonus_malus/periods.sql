{% from "macros/checks.sql" import summable %}
{% from "macros/factors.sql" import code %}
{% from "macros/rows.sql" import numbered %}
{% set policy = id | map("name") | join %}
-- One row per policy and period, numbered in order within the policy. Classes count from 0.
select
{% for name in id %}
    {{ name | name }} as {{ numbered("key", loop.index0) }},
{% endfor %}
    period,
    row_number() over (partition by {{ policy }} order by try_cast(period as double), period) as step,
    count(*) over (partition by {{ policy }}) as steps,
{% if has_period %}
    count(period) over (partition by {{ policy }}) as dated_steps,
{% else %}
    1 as dated_steps,
{% endif %}
    {{ summable("exposure" | name) }} as exposure,
    {{ summable("claim_count" | name) }} as claim_count,
    recorded,
    {{ code(factor, {"sql": "recorded" | name, "raw": "recorded" | name, "kind": "text"}) }} as recorded_code
from {{ policies }} as policies
