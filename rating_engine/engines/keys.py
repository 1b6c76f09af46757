"""Finds keys that are on more than one row."""

from collections.abc import Sequence

from rating_engine.engines.base import Engine
from rating_engine.engines.sql import Sql

_EXAMPLES = 5
# Each thread holds a bit for every number from the least id to the greatest.
_WIDEST_RANGE = 2**30


def repeats(
    engine: Engine, source: Sql, keys: Sequence[Sql], conditions: Sequence[Sql] = ()
) -> str:
    """A phrase with examples from the rows that meet the conditions, or "" if no key repeats."""
    if (
        engine.dialect == "duckdb"
        and len(keys) == 1
        and _are_distinct_numbers(engine, source, keys[0])
    ):
        return ""
    rows = engine.rows(
        "sources/repeated_keys", source=source, keys=keys, conditions=conditions, most=_EXAMPLES
    )
    if not rows:
        return ""
    examples = ", ".join(f'"{row["key"]}" ({row["row_count"]} rows)' for row in rows)
    return f"{rows[0]['repeated']:,} keys are on more than one row, such as {examples}"


def _are_distinct_numbers(engine: Engine, source: Sql, key: Sql) -> bool:
    ids = engine.row("engines/duckdb/id_range", source=source, key=key)
    first, last = ids["first"], ids["last"]
    if type(first) is not int or last - first >= _WIDEST_RANGE or max(-first, last) >= 2**62:
        return False
    found = engine.row(
        "engines/duckdb/distinct_ids", source=source, key=key, first=first, last=last
    )
    return bool(found["ids"] == ids["row_count"])
