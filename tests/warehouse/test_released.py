"""A warehouse written by any release opens whole in this one, and reprices to the cent."""

import shutil
from pathlib import Path

import duckdb
import pandas as pd
import pytest

from rating_engine import Project
from tests.support import query

DUMPS = sorted((Path(__file__).parent / "released").glob("*.sql"))
PRICES = "select id, version, premium, reason from rating.premiums order by id"


def contents(folder):
    views = query(folder, "select view_name from duckdb_views() where schema_name = 'rating'")
    return {view: query(folder, f"from rating.{view} order by all") for view in views.view_name}


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.stem)
def test_it_opens_whole_and_reprices_to_the_cent(tmp_path, dump):
    with duckdb.connect(tmp_path / "motor.duckdb") as connection:
        connection.execute(dump.read_text(encoding="utf-8")).fetchall()
    before, prices = contents(tmp_path), query(tmp_path, PRICES)
    assert set(prices.version[prices.premium.notna()]) == {1, 2}
    motor = Project(shutil.copy(dump.with_suffix(".toml"), tmp_path / "motor.toml"))
    assert motor.versions().versions.version.tolist() == [1, 2, 3]
    after = contents(tmp_path)
    for view, rows in before.items():
        pd.testing.assert_frame_equal(after[view][list(rows)][: len(rows)], rows, check_dtype=False)
    motor.rerate()
    pd.testing.assert_frame_equal(query(tmp_path, PRICES), prices)
    by_macro = query(tmp_path, "select id, premium from rating.price_v1('policies') order by id")
    first = prices.version == 1
    pd.testing.assert_series_equal(by_macro.premium[first], prices.premium[first])
    motor.run()
    assert motor.publish("2030-01-01").versions.version.tolist() == [4]
