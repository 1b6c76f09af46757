{% from "macros/bailey.sql" import neutral %}
-- One row: the largest step that the latest sweep asked for, the largest that it took, and how far
-- its values have run.
select
    max(abs(wanted - {{ neutral(form) }})) as "change",
    max(abs(taken - {{ neutral(form) }})) as moved,
    {% if form == "additive" %}0{% else %}max(abs(ln(value))){% endif %} as extreme
from {{ sweeps }}
where iteration = (select max(iteration) from {{ sweeps }})
