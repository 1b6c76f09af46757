copy (select * from {{ relation }}) to {{ path }} (format parquet)
