-- One row per view that reads a table or a view.
select distinct cast(cast(rules.ev_class as regclass) as text) as name
from pg_depend as links
inner join pg_rewrite as rules on rules.oid = links.objid
where links.classid = cast('pg_rewrite' as regclass)
    and links.refobjid = cast({{ name }} as regclass)
    and rules.ev_class <> links.refobjid
order by name
