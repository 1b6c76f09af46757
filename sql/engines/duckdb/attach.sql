-- The older storage format keeps a new file open to the DuckDB 1.x drivers inside BI tools.
attach {{ path }} as {{ catalog | name }}
{% if read_only %}
(type duckdb, read_only)
{% elif is_new %}
(type duckdb, storage_version 'v1.2.0')
{% else %}
(type duckdb)
{% endif %}
