{% from "macros/rows.sql" import numbered %}
{% macro all_present(crossing) -%}
{% for block in crossing %}{{ numbered("block", block) }} is not null{% if not loop.last %} and {% endif %}{% endfor %}
{%- endmacro %}
-- One row per cell of each crossing of blocks, from one scan.
with packed as (
    select
{% for block in blocks %}
        {{ block }} as {{ numbered("block", loop.index0) }},
{% endfor %}
        {{ columns | map("name") | join }}
    from {{ rows }} as observations
)

select
    case{% for crossing in crossings %} when {{ all_present(crossing) }} then {{ loop.index0 }}{% endfor %} end as crossing,
{% for block in blocks %}
    coalesce({{ numbered("block", loop.index0) }}, 0) as {{ numbered("code", loop.index0) }},
{% endfor %}
{% for column in columns %}
    cast(sum({{ column | name }}) as double) as {{ column | name }}{% if not loop.last %},{% endif +%}
{% endfor %}
from packed
group by grouping sets (
{% for crossing in crossings %}
    ({% for block in crossing %}{{ numbered("block", block) }}{% if not loop.last %}, {% endif %}{% endfor %}){% if not loop.last %},{% endif +%}
{% endfor %}
)
