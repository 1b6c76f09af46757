"""Runs one spec on two engines, and compares everything that a user can see."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import pandas as pd

from rating_engine import Project
from rating_engine.engines.warehouse import is_policy_level
from rating_engine.job import reading
from rating_engine.results import Quote, Result
from rating_engine.spec import load
from tests.engines import portfolio

TOLERANCE = 1e-9
# The clock's columns, and a digest of sums whose last digits depend on the order of the rows.
_NOT_COMPARED = ["started_at", "seconds", "published_at", "withdrawn_at", "data_fingerprint"]
_PRICES = ("premium", "tax")


@dataclass(frozen=True)
class Case:
    """A spec, what to do with its `Project`, and what writes its files into a folder."""

    # Its text, or a function of the folder that gives it.
    spec: str | Callable
    steps: Sequence[Callable] = (Project.run,)
    data: Callable = portfolio.write
    # Views that must have rows, so that two empty tables cannot pass for agreement.
    fills: Sequence[str] = ("draft_premiums",)


@dataclass(frozen=True)
class Outcome:
    project: Project
    results: list
    views: dict


def perform(places, engine, case):
    path = places.write(engine, case.spec)
    case.data(path.parent)
    project = Project(path)
    results = [step(project) for step in case.steps]
    return Outcome(project, results, every_view(path))


def every_view(path):
    with reading(load(path)) as job:
        return {view: job.warehouse.frame(view) for view in job.warehouse.views()}


def assert_same_rows(expected, found, view):
    expected, found = (f.drop(columns=_NOT_COMPARED, errors="ignore") for f in (expected, found))
    assert list(found) == list(expected), view
    exact = []
    if is_policy_level(view):  # in no order, and with prices that must be the very same
        keys = [column for column in expected if expected[column].dtype.kind != "f"]
        keys = [*expected.columns[:1], *keys, *expected]
        expected, found = (f.sort_values(keys, ignore_index=True) for f in (expected, found))
        exact = [column for column in expected if column in _PRICES and "premium" in view]
    options = {"check_dtype": False, "obj": view}
    pd.testing.assert_frame_equal(found, expected, rtol=TOLERANCE, atol=TOLERANCE, **options)
    pd.testing.assert_frame_equal(found[exact], expected[exact], rtol=1e-15, atol=0, **options)


def assert_same(expected, found):
    assert list(found.views) == list(expected.views)
    for view, rows in expected.views.items():
        assert_same_rows(rows, found.views[view], view)
    for wanted, result in zip(expected.results, found.results, strict=True):
        if isinstance(wanted, Quote):
            assert (result.premium, result.reason) == (wanted.premium, wanted.reason)
        elif isinstance(wanted, Result):
            assert (result.message, result.warnings) == (wanted.message, wanted.warnings)
