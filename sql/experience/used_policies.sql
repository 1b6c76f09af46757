{% from "macros/factors.sql" import checked_code, code %}
{% from "macros/rows.sql" import all_of, numbered %}
-- One row per policy row that passes every check.
select
{% for key in rows.keys %}
    {{ key }} as {{ numbered("key", loop.index0) }},
{% endfor %}
{% for factor, value in factors %}
    {{ checked_code(factor, value) if factor.name in checked else code(factor, value) }} as {{ numbered("factor", loop.index0) }},
{% endfor %}
{% for name, value in extra.items() %}
    {{ value }} as {{ name | name }},
{% endfor %}
{% for name, value in rows.columns.items() %}
    {% if value is not none %}{{ value }}{% elif name == "period" %}cast(null as varchar){% else %}cast(null as double){% endif %} as {{ name | name }},
{% endfor %}
    cast({{ measures.count }} as double) as stated_count,
    {% if measures.amount %}coalesce({{ measures.amount }}, 0){% else %}cast(null as double){% endif %} as stated_amount
from {{ rows.source.relation }} as source
where {{ all_of(conditions) }}
