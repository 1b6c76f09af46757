"""Expression by expression, a real PostgreSQL and a real Spark answer as DuckDB does."""

import datetime as dt
import random
import sys
from contextlib import contextmanager
from decimal import Decimal

import pandas as pd
import pytest

from rating_engine.engines.connect import connect
from rating_engine.engines.sources import open_source
from rating_engine.engines.sql import Sql, fragment, literal, quoted
from rating_engine.errors import InputError
from rating_engine.spec.files import SourceSpec
from tests.engines.expressions import PORTABLE, ROWS, portable

pytestmark = [pytest.mark.engines, pytest.mark.xdist_group("expressions")]


@contextmanager
def opened(places, name):
    """The awkward rows, loaded from a file."""
    import duckdb

    spec = places.spec(name)
    duckdb.sql(ROWS).write_parquet(str(spec.resolve("rows.parquet")))
    with connect(spec, read_only=False, create=True) as (engine, _):
        yield open_source(engine, "policies", SourceSpec(file="rows.parquet"))


@pytest.fixture(scope="module")
def sources(places, other):
    with opened(places, "duckdb") as reference, opened(places, other) as source:
        yield reference, source


def comparable(value):
    if isinstance(value, dt.date) and not isinstance(value, dt.datetime):
        return dt.datetime.combine(value, dt.time())
    return float(value) if isinstance(value, Decimal) else value


def evaluate(engine, relation, columns):
    rows = engine.rows(
        "sources/select",
        source=relation,
        columns={"n": quoted("n"), **{f"c{i}": sql for i, sql in enumerate(columns)}},
    )
    rows.sort(key=lambda row: row["n"])
    return [[comparable(row[f"c{i}"]) for row in rows] for i in range(len(columns))]


def assert_agree(sources, names, to_sql):
    expected, found = (
        evaluate(source.engine, source.relation, [to_sql(source, name) for name in names])
        for source in sources
    )
    differences = {
        name: [(a, b) for a, b in zip(wanted, got, strict=True) if not same(a, b)]
        for name, wanted, got in zip(names, expected, found, strict=True)
    }
    assert not {name: pairs for name, pairs in differences.items() if pairs}, "DuckDB's is first"


def same(a, b):
    if isinstance(a, float) and isinstance(b, float):
        return a == pytest.approx(b, rel=1e-14, abs=0, nan_ok=True)
    return a == b


@pytest.mark.parametrize("topic", PORTABLE)
@pytest.mark.parametrize("want", ["raw", "level"])
def test_portable_expressions(sources, topic, want):
    def bound(source, text):
        found = source.bind(text, "expr")
        if found.kind == "single" and want == "raw":
            return source.bind(text, "expr", "number").sql
        if want == "level" and found.kind == "number" and topic == "arithmetic":
            return found.sql  # the last digit of a logarithm is each engine's own
        return source.bind(text, "expr", want).sql

    assert_agree(sources, portable(topic), bound)


@pytest.mark.parametrize("want", ["text", "code", "level", "number", "date", "boolean"])
@pytest.mark.parametrize("known", [True, False])
def test_conversions_of_every_kind_of_column(sources, want, known):
    columns = {"date": "dst", "number": "ixmftb", "boolean": "ixmtb"}.get(want, "ixmftbd")

    def converted(source, column):
        return fragment(
            f"values.as_{want}", quoted(column), source.columns[column] if known else "any"
        )

    if want == "text":  # PostgreSQL writes 8.0 as 8, which `as_code` evens out
        columns = "imtbd"
    assert_agree(sources, list(columns), converted)


@pytest.mark.parametrize("size", [3, 3000])
def test_lookups(sources, size):
    awkward = ["Île-de-France", 'it\'s "a\\b" 100%_${x}', "\t1_000\n"]
    texts = [*(f"level {i}" for i in range(size - 3)), *awkward]
    position = fragment("factors.position_of", quoted("t"), texts)
    lookups = {
        "position": position,
        "text": fragment("factors.pick", texts, position),
        "number": fragment("factors.pick", [None, *(i / 7 for i in range(size - 2))], position),
    }
    assert_agree(sources, list(lookups), lambda _, name: lookups[name])


def test_constants_arrive_unchanged(sources):
    chance = random.Random(1)
    texts = ["".join(chance.choices("\\'\"`${}%nu0 \n\t\r;-/*é🚗", k=9)) for _ in range(200)]
    numbers = [chance.uniform(-1, 1) * 10 ** chance.randint(-300, 300) for _ in range(200)]
    _, source = sources
    found = evaluate(source.engine, source.relation, [literal(v) for v in texts + numbers])
    assert [column[0] for column in found] == texts + numbers


def through(sources, values, expression):
    """An expression of `v` over some values, on DuckDB and on the other engine."""
    frame = pd.DataFrame({"n": range(len(values)), "v": values})
    return [
        evaluate(source.engine, source.engine.upload("_values", frame), [Sql(expression)])[0]
        for source in sources
    ]


def test_the_letters_of_unicode_9_have_the_same_lower_case(sources):
    later = {*range(0x1C90, 0x1CC0), *range(0xA7B8, 0xA7F6), 0x2C2F}
    letters = [chr(c) for c in range(1, min(sys.maxunicode, 0xD800)) if c not in later]
    words = [f"a{letter}" for letter in letters if letter.lower() != letter]
    expected, found = through(sources, words, "lower(v)")
    assert found == expected


def test_ties_are_rounded_alike(sources):
    ties = [thousandths / 1000 for thousandths in range(-9995, 10_000, 10)]
    for expression in ("round(v::double, 2)", "v::double::decimal(9, 2)", "(v * 100e0)::integer"):
        expected, found = through(sources, ties, expression)
        assert found == expected


def test_every_day_of_a_leap_cycle_is_read_alike(sources):
    days = [
        f"{year}-{month:02}-{day:02}"
        for year in (1900, 2000, 2023, 2024, 2100)
        for month in range(14)
        for day in range(33)
    ]
    expected, found = through(sources, days, "try_cast(v as date)")
    assert found == expected
    assert sum(day is not None for day in found) == 3 * 365 + 2 * 366


def test_an_expression_that_fails_there_is_named(sources):
    _, source = sources
    with pytest.raises(InputError, match=r'factors.x = "b > i" cannot run on rows.parquet'):
        source.bind("b > i", "factors.x")
