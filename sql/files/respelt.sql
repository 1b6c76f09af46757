-- One value that a column spells in more than one way, by padding or Unicode form.
{% from "files/values.sql" import text with context %}
select {{ text(column) }} as value
from (select distinct {{ column.cell }} from {{ table }})
group by all
having value is not null and count(*) > 1
order by value
limit 1
