{% from "macros/factors.sql" import code %}
-- One row per class of the book, counted from 0. NULL takes the values that are no class.
select code, count(*) as policies
from (select {{ code(factor, value) }} as code from {{ source }} as source) as coded
group by code
