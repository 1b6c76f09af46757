{% from "macros/rows.sql" import numbered %}
-- One row: the least and the greatest value of each column.
select
{% for column in columns %}
    min({{ column | name }}) as {{ numbered("least", loop.index0) }},
    max({{ column | name }}) as {{ numbered("greatest", loop.index0) }}{% if not loop.last %},{% endif +%}
{% endfor %}
from {{ rows }} as policies
