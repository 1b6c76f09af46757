{% from "macros/rows.sql" import numbered %}
{% macro all_present(table) -%}
{% for block in table %}{{ numbered("block", block) }} is not null{% if not loop.last %} and {% endif %}{% endfor %}
{%- endmacro %}
-- One row per cell of each table, from one scan. A table crosses blocks, and a block packs the
-- codes of a few factors into one integer, so that many factors need few aggregations.
with packed as (
    select
{% for block in blocks %}
        {% for factor, stride in block %}{{ numbered("factor", factor) }} * {{ stride }}{% if not loop.last %} + {% endif %}{% endfor %} as {{ numbered("block", loop.index0) }},
{% endfor %}
        {{ columns | map("name") | join }}
    from {{ rows }} as observations
)

select
    case{% for table in tables %} when {{ all_present(table) }} then {{ loop.index0 }}{% endfor %} end as table_number,
{% for block in blocks %}
    coalesce({{ numbered("block", loop.index0) }}, 0) as {{ numbered("code", loop.index0) }},
{% endfor %}
{% for column in columns %}
    cast(sum({{ column | name }}) as double) as {{ column | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
from packed
group by grouping sets (
{% for table in tables %}
    ({% for block in table %}{{ numbered("block", block) }}{% if not loop.last %}, {% endif %}{% endfor %}){% if not loop.last %},{% endif +%}
{% endfor %}
)
