"""Judgement has the same folds, rates and premiums on the other engines as on DuckDB."""

import pytest

from rating_engine import Project
from tests.models.judgement.books import book, spec
from tests.models.judgement.test_tariff import EVERY_KIND, SEVERITY
from tests.support import write_parquet

pytestmark = pytest.mark.engines


def test_every_kind(places, other, tmp_path):
    file = tmp_path / "policies.parquet"
    write_parquet(file, book().assign(id=lambda rows: "P" + rows.id.astype(str)))
    text = spec(EVERY_KIND + SEVERITY).replace('"policies.parquet"', f"'{file.as_posix()}'")
    ours, theirs = (Project(places.write(engine, text)) for engine in ("duckdb", other))
    ours.fit()
    theirs.fit()
    for view, order, column in (
        ("shrinkage", "strength", "deviance"),
        ("draft_rate_table", "position", "indicated_relativity"),
        ("draft_premiums", "id", "pure_premium"),
    ):
        expected, found = (m.view(view).sort_values(order)[column].tolist() for m in (ours, theirs))
        assert found == pytest.approx(expected, rel=1e-8)
