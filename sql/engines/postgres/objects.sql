-- One row per table or view in a schema.
select objects.relname as name
from pg_class as objects
inner join pg_namespace as schemas on schemas.oid = objects.relnamespace
where schemas.nspname = {{ name }} and objects.relkind in ('r', 'p', 'v', 'm', 'f')
