"""The report on every engine."""

import pytest

from tests.report.books import Page

pytestmark = pytest.mark.engines


def test_the_report_has_the_same_figures_and_charts(outcome, other, tmp_path):
    expected, found = (
        Page(outcome(engine, "life of a tariff").project, tmp_path) for engine in ("duckdb", other)
    )
    assert len(found.headlines) >= 3
    assert found.headlines == expected.headlines
    assert found.sections == expected.sections
    assert list(found.charts) == list(expected.charts)
