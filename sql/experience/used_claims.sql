{% from "macros/rows.sql" import all_of, numbered %}
-- One row per claim that passes its own checks. It may yet have no policy.
select
{% for key in rows.keys %}
    {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
{% for name, value in extra.items() %}
    {{ value }} as {{ name | name }},
{% endfor %}
    {{ rows.columns.claim_amount }} as claim_amount
from {{ rows.source.relation }} as source
where {{ all_of(rows.rules.values() | list) }} and {{ chosen }}
