-- The older storage format keeps the file open to the DuckDB 1.x drivers inside BI tools.
attach {{ path }} as {{ catalog | name }}
{% if read_only %}
(type duckdb, read_only)
{% else %}
(type duckdb, storage_version 'v1.2.0')
{% endif %}
