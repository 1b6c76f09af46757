copy (select * from {{ schema }}.{{ view | name }}) to {{ path }} (format parquet)
