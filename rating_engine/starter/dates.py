"""Guesses the dates of cover in a file that has no exposure, and ages from dates of birth."""

import datetime as dt
from dataclasses import replace

from rating_engine.engines.sources import Kind, Source
from rating_engine.engines.sql import quoted, subquery
from rating_engine.starter.profiles import Profile
from rating_engine.starter.roles import Guess

_COVER = {
    "cancelled": r"cancel|resili|anula|\bbaja\b|storn|kue?ndig|lapse",
    "end": r"\bend|expir|\bto\b|\bfin(al)?\b|echeance|vencim|hasta|ablauf|\bbis\b|ende\b",
    "start": r"start|begin|incep|effective|\bfrom\b|debut|effet|inicio|efecto|desde|\bvon\b",
}
# What a date is the start of, and the name of the factor for the years since.
_AGES = {
    "age": r"birth|\bdob\b|naiss|nacim|geburt",
    "licence_years": r"licen[cs]e|permis|carn[ee]t?\b|fue?hrerschein",
    "vehicle_age": r"first reg|registration|circulation|matricul|zulassung",
}
# Excel's day numbers, and dates written as 20240131.
_DATE_NUMBERS = [(10_000, 79_999), (19_000_101, 99_991_231)]


def may_be_cover(column: Profile) -> bool:
    return column.is_named("|".join(_COVER.values())) and not _age_name(column)


def _age_name(column: Profile) -> str | None:
    """The factor for the years since a date, if its name suggests one."""
    return next((name for name, pattern in _AGES.items() if column.is_named(pattern)), None)


def _is_date(source: Source, column: Profile) -> bool:
    if column.kind == "integer" and column.least is not None and column.most is not None:
        return any(low <= column.least and column.most <= high for low, high in _DATE_NUMBERS)
    return column.kind == "date" or (
        column.name in source.reading.bad_values and not column.is_numeric
    )


def guess_cover(source: Source, columns: list[Profile]) -> dict[str, Guess]:
    """`start` and the keys that go with it, or nothing."""
    found: dict[str, str] = {}
    for column in columns:
        if _is_date(source, column) and may_be_cover(column):
            key = next(key for key, pattern in _COVER.items() if column.is_named(pattern))
            found.setdefault(key, column.name)
    if "start" not in found:
        return {}
    guesses = {
        key: Guess(found[key], "a date, by its name", (found[key],))
        for key in reversed(_COVER)
        if key in found
    }
    dates = {key: source.read(name, f"policies.{key}", "date") for key, name in found.items()}
    terms = source.engine.row(
        "starter/terms", source=source.relation, start=dates["start"], end=dates.get("end")
    )
    if terms["day_short"] > terms["whole_years"]:
        guesses["end_is_covered"] = Guess(True, "yearly terms end the day before renewal", ())
    last = min(terms["last_day"] or dt.date.max, dt.date.today())
    guesses["evaluation_date"] = Guess(last, "CHECK: the last day that the claims cover", ())
    return guesses


def with_ages(source: Source, columns: list[Profile]) -> tuple[Source, dict[str, Guess]]:
    """The source with a column for each age at the start of cover, and how each is made."""
    dates = [column for column in columns if _is_date(source, column)]
    starts = [c for c in dates if may_be_cover(c) and c.is_named(_COVER["start"])]
    ages: dict[str, Guess] = {}
    for column in dates if starts else ():
        name = _age_name(column)
        # A licence's number can look like one of Excel's days.
        if name and (column.kind != "integer" or name == "age") and not source.find(name):
            text = f"age_at({quoted(column.name)}, {quoted(starts[0].name)})"
            ages.setdefault(name, Guess(text, "years at the start of cover", (column.name,)))
    if not ages:
        return source, ages
    values = {name: quoted(name) for name in source.columns}
    values |= {
        name: source.read(str(age.value), f"factors.{name}", "number") for name, age in ages.items()
    }
    relation = subquery("sources/select", source=source.relation, columns=values)
    kinds: dict[str, Kind] = {**source.columns, **dict.fromkeys(ages, "number")}
    return replace(source, relation=relation, columns=kinds), ages
