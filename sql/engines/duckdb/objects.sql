-- One row per table or view in a schema.
select table_name as name
from duckdb_tables()
where database_name = {{ catalog }} and schema_name = {{ name }}
union all
select view_name as name
from duckdb_views()
where database_name = {{ catalog }} and schema_name = {{ name }} and not internal
