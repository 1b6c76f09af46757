"""Every GLM family fits and prices on the other engines as it does on DuckDB."""

import pytest

from rating_engine import Project
from tests.models.every_family import assert_premiums_are_predictions, spec_and_book

pytestmark = pytest.mark.engines


def test_every_family_and_link(places, other, tmp_path):
    spec, book = spec_and_book(tmp_path)
    ours, theirs = (Project(places.write(engine, spec)) for engine in ("duckdb", other))
    expected, found = (
        motor.fit().models.set_index("model").sort_index() for motor in (ours, theirs)
    )
    for column in ("deviance", "aic", "dispersion", "power", "trend_factor"):
        assert found[column].tolist() == pytest.approx(expected[column].tolist(), nan_ok=True)
    assert_premiums_are_predictions(theirs, book)
