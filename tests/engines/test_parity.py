"""The same spec gives the same tables, coefficients and premiums on every engine."""

from decimal import Decimal

import pytest

from tests.engines.cases import CASES, LARGE_CASES
from tests.engines.parity import assert_same, assert_same_rows
from tests.engines.portfolio import policies

pytestmark = pytest.mark.engines

# Tests of one case go to one worker, which runs that case once.
NAMES = [pytest.param(name, marks=pytest.mark.xdist_group(name)) for name in LARGE_CASES | CASES]


@pytest.mark.parametrize("name", NAMES)
def test_parity(outcome, other, name):
    expected = outcome("duckdb", name)
    assert not [view for view in (CASES | LARGE_CASES)[name].fills if expected.views[view].empty]
    assert_same(expected, outcome(other, name))


@pytest.mark.xdist_group("life of a tariff")
def test_a_tie_at_the_cent_goes_up(outcome, other):
    book = policies()
    a_year = [
        end == start.replace(year=start.year + 1, day=min(start.day, 28))
        for start, end in zip(book.Inception, book.Expiry, strict=True)
    ]
    priced = outcome(other, "life of a tariff").views["coverage_premiums"]
    glass = priced[
        (priced.coverage == "glass") & priced["Policy No"].isin(book["Policy No"][a_year])
    ]
    assert glass.premium.min() == 300.02


@pytest.mark.xdist_group("life of a tariff")
def test_the_exported_select_prices_as_the_engine_does(outcome, places, other):
    """Written from a DuckDB warehouse, and run by a client that has nothing of ours."""
    ours = outcome("duckdb", "life of a tariff")
    table = places.table(other, ours.project._spec.resolve("policies.parquet"))
    found = places.ask(other, ours.project.export(dialect=other, table=table, version=1).message)
    assert {type(premium) for premium in found.premium} == {Decimal, type(None)}
    found["premium"] = found.premium.astype(float)
    assert_same_rows(ours.views["premiums"], found, "premiums")
