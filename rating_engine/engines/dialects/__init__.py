"""Translates DuckDB SQL for the other engines.

sqlglot changes the syntax. The rules here keep the meaning, where it would pass a function
through to an engine that reads it differently.
"""

from rating_engine.engines.dialects.names import DIALECTS, ENGINE_NAMES

__all__ = ["DIALECTS", "refusal", "transpile"]


def transpile(sql: str, dialect: str) -> str:
    """One statement or expression, with the meaning that it has in DuckDB."""
    if dialect == "duckdb":
        return sql
    from rating_engine.engines.dialects.cloud import BigQueryRules, SnowflakeRules
    from rating_engine.engines.dialects.postgres import PostgresRules
    from rating_engine.engines.dialects.spark import SparkRules

    every = (PostgresRules, SparkRules, SnowflakeRules, BigQueryRules)
    return {rules.dialect: rules for rules in every}[dialect]().translate(sql)


def refusal(expression: str, dialect: str) -> str | None:
    """Why an engine cannot run a user's expression, to follow the name of its key."""
    if dialect == "duckdb":
        return None
    from rating_engine.engines.dialects.portable import obstacle

    if (part := obstacle(expression)) is None:
        return None
    return (
        f"uses {part[:100]}, which {ENGINE_NAMES[dialect]} cannot run as DuckDB does. Rewrite it "
        "with the functions that every engine shares, or compute it as a column of the source."
    )
