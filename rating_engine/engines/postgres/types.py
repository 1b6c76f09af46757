"""PostgreSQL's types as DuckDB names them, and the other way round."""

import re
from decimal import Decimal
from typing import Any

import psycopg

from rating_engine.engines.sql import Sql

# PostgreSQL's name for a type, and DuckDB's. Anything else travels as text.
_TYPES = {
    "bool": "BOOLEAN",
    "int2": "SMALLINT",
    "int4": "INTEGER",
    "int8": "BIGINT",
    "float4": "FLOAT",
    "float8": "DOUBLE",
    "numeric": "DECIMAL",
    "date": "DATE",
    "timestamp": "TIMESTAMP",
    "timestamptz": "TIMESTAMP WITH TIME ZONE",
    "uuid": "UUID",
    "text": "VARCHAR",
    "varchar": "VARCHAR",
}
_NEAREST_TYPES = [
    (r"U?TINYINT", "int2"),
    (r"USMALLINT", "int4"),
    (r"UINTEGER", "int8"),
    (r"UBIGINT|U?HUGEINT", "numeric"),
    (r"TIMESTAMP_.*", "timestamp"),
    *((ours, theirs) for theirs, ours in _TYPES.items()),
]


def in_duckdb(column: Any) -> str:
    """The type of a result's column."""
    known = psycopg.postgres.types.get(column.type_code)
    found = _TYPES.get(known.name, "OTHER") if known and known.oid == column.type_code else "OTHER"
    if found == "DECIMAL" and column.precision and column.precision <= 38:
        return f"DECIMAL({column.precision},{column.scale})"
    return found


def in_postgres(duckdb_type: str) -> Sql:
    if re.fullmatch(r"DECIMAL\(\d+,\d+\)", duckdb_type):
        return Sql(duckdb_type)
    matches = (theirs for ours, theirs in _NEAREST_TYPES if re.fullmatch(ours, duckdb_type))
    found = next(matches, "text")
    return Sql('text collate "C"' if found == "text" else found)


def plain(value: object) -> object:
    """A sum of integers arrives as a Decimal."""
    return int(value) if isinstance(value, Decimal) and value.as_tuple().exponent == 0 else value
