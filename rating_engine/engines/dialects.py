"""Translates DuckDB SQL for the other engines."""

import sqlglot

DIALECTS = ("duckdb", "postgres", "spark", "snowflake", "bigquery")


def transpile(sql: str, dialect: str) -> str:
    if dialect == "duckdb":
        return sql
    return sqlglot.parse_one(sql, dialect="duckdb").sql(dialect, pretty=True)
