"""An engine's own tables and queries, read in place."""

import pytest

from rating_engine import Project
from rating_engine.errors import InputError
from tests.engines.parity import assert_same_rows
from tests.engines.small import SPEC, edit, write_book, written

pytestmark = pytest.mark.engines

FILE = 'file = "policies.parquet"'


def test_a_table_and_a_query_give_what_the_file_does(places, other):
    expected = Project(path := written(places, "duckdb")).tables().one_way
    table = places.table(other, path.with_name("policies.parquet"))
    query = f"select id, claims, cost, area, (exposure * 2) / 2 as exposure from {table}"
    for source in (f'table = "{table}"', f'query = "{query}"'):
        motor = Project(places.write(other, SPEC.replace(FILE, source)))
        assert_same_rows(expected, motor.tables().one_way, "one_way")


def test_a_table_that_is_not_there(places, other):
    with pytest.raises(InputError, match=r"policies\.table cannot be read: .*polices"):
        Project(places.write(other, SPEC.replace(FILE, 'table = "polices"'))).check()


def test_a_heading_that_looks_like_a_function(places, other):
    path = written(places, other)
    write_book(path, **{"Years (at risk)": 0.5, "Cost (EUR)": lambda book: book.cost})
    edit(path, '"exposure"', '"Years (at risk)"')
    assert edit(path, '"cost"', '"Cost (EUR)"').check().reconciliation.exposure[0] == 150
