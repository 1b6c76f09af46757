copy policies to {{ path }} (format parquet)
