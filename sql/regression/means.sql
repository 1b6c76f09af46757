{% from "macros/rows.sql" import numbered %}
-- One row: the weighted mean of the response and of each numeric variable.
select
{% for value in variables %}
    sum(w * {{ value }}) / sum(w) as {{ numbered("mean", loop.index0) }},
{% endfor %}
    sum(w * y) / sum(w) as y,
    count(y) as responses,
    count(*) as row_count
from {{ rows }} as observations
