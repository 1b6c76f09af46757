"""The engines that SQL is written for, and how people spell them."""

DIALECTS = ("duckdb", "postgres", "spark", "snowflake", "bigquery")
ENGINE_NAMES = dict(
    zip(DIALECTS, ("DuckDB", "PostgreSQL", "Spark", "Snowflake", "BigQuery"), strict=True)
)
