"""What differs between two tariffs."""

import math
from collections.abc import Iterator
from dataclasses import asdict

from rating_engine.engines.base import Row
from rating_engine.engines.warehouse import Warehouse
from rating_engine.results import Result
from rating_engine.tariff import versions
from rating_engine.tariff.rate_rows import rate_rows
from rating_engine.tariff.tariff import Tariff

_RATE_KEY = ("coverage", "model", "term", "level")
_RATE_COLUMNS = [*_RATE_KEY, "before", "after", "change"]


def between(warehouse: Warehouse, first: int | str, second: int | str) -> Result:
    import pandas as pd

    numbers = [versions.choose(warehouse, version) for version in (first, second)]
    before, after = (versions.load(warehouse, number) for number in numbers)
    rates, rules = _rate_changes(before, after), _rule_changes(before, after)
    tables = {
        "rates": pd.DataFrame(rates, columns=_RATE_COLUMNS),
        "rules": pd.DataFrame(rules, columns=["rule", "before", "after"]),
    }
    names = " to ".join(map(versions.name_of, numbers))
    return Result(tables, f"From {names}, {len(rates):,} rates and {len(rules):,} rules differ.")


def _rate_changes(before: Tariff, after: Tariff) -> list[Row]:
    """A row for each relativity that is new, gone or changed."""
    old, new = (
        {tuple(row.get(part) for part in _RATE_KEY): row["relativity"] for row in rate_rows(tariff)}
        for tariff in (before, after)
    )
    return [
        dict(zip(_RATE_COLUMNS, [*key, a, b, b / a - 1 if a and b else None], strict=True))
        for key in {**new, **old}
        for a, b in [(old.get(key), new.get(key))]
        if a != b and not (a and b and math.isclose(a, b, rel_tol=1e-10))
    ]


def _rule_changes(before: Tariff, after: Tariff) -> list[Row]:
    """A row for each loading, rule or part of a factor's definition that differs."""
    old, new = dict(_rules(before)), dict(_rules(after))
    return [
        {"rule": rule, "before": old.get(rule), "after": new.get(rule)}
        for rule in {**new, **old}
        if old.get(rule) != new.get(rule)
    ]


def _rules(tariff: Tariff) -> Iterator[tuple[str, str]]:
    content = asdict(tariff)
    del content["columns"]
    for model in content["models"].values():
        del model["terms"], model["intercept"], model["name"]
        for factor in model["factors"].values():
            del factor["name"], factor["levels"]
            factor["members"] = {v: level for v, level in factor["members"].items() if v != level}
    return _flattened("", content)


def _flattened(path: str, value: object) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, item in value.items():
            yield from _flattened(f"{path}.{key}" if path else key, item)
    elif isinstance(value, list | tuple):
        yield path, ", ".join(map(str, value))
    elif value is not None:
        yield path, f"{value:.10g}" if isinstance(value, float) else str(value)
