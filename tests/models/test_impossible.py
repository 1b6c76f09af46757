"""Impossible predictions, against a listing of the whole grid."""

from itertools import combinations, product

import numpy as np
import pandas as pd
import pytest

from rating_engine.experience.factors import Factor
from rating_engine.models import extremes, impossible
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from tests.support import project

# Additive in a and b, so that the cell a = y, b = y, which the data lack, is at -60.
POLICIES = pd.DataFrame({"a": list("xxy"), "b": list("xyx"), "cost": [100.0, 10, 30]})
BOOK = pd.DataFrame({"a": list("xy"), "b": list("xy")})
SPEC = """
policies = { file = "policies.parquet", claim_amount = "cost" }
book.file = "book.parquet"
factors = { a = {}, b = {} }

[models.cost]
response = "pure_premium"
family = "gaussian"
terms = ["a", "b"]
"""


@pytest.mark.parametrize(
    ("keys", "said", "price"), [("", "NOT PRICED", np.nan), ("floor = 5", "its floor of 5", 5)]
)
def test_a_negative_cell_is_named_and_unpriced_or_floored(tmp_path, keys, said, price):
    motor = project(tmp_path, SPEC + keys, policies=POLICIES, book=BOOK)
    (warning,) = [w for w in motor.run().warnings if "impossible_cells" in w]
    assert "in 1 cell," in warning
    assert "-60 at (a=y; b=y)" in warning
    assert said in warning
    (cell,) = motor.view("impossible_cells").itertuples()
    assert (cell.prediction, cell.priced_at) == pytest.approx((-60, price), nan_ok=True)
    priced = motor.view("draft_premiums").sort_values("row_id").pure_premium
    assert priced.tolist() == pytest.approx([100, price], nan_ok=True)
    mended = project(tmp_path, SPEC + "link = 'log'")
    mended.fit()
    assert mended.view("impossible_cells").empty


@pytest.mark.parametrize("method", ["additive", "regression"])
def test_other_methods_name_their_cells_too(tmp_path, method):
    spec = SPEC.replace('family = "gaussian"', f'method = "{method}"')
    result = project(tmp_path, spec, policies=POLICIES, book=BOOK).fit()
    assert any("-60 at (a=y; b=y)" in warning for warning in result.warnings)


def test_a_slope_is_tried_over_the_policies_without_claims_too(tmp_path):
    policies = pd.DataFrame({"age": [1.0, 2, 3, 9], "cost": [30.0, 21, 12, 0]})
    spec = """
    policies = { file = "policies.parquet", claim_amount = "cost" }
    factors.age.numeric = true
    models.m = { response = "severity", family = "gaussian", terms = ["age"] }
    """
    motor = project(tmp_path, spec, policies=policies)
    motor.fit()
    (cell,) = motor.view("impossible_cells").itertuples()
    assert (cell.cell, cell.prediction) == ("age=9", pytest.approx(-42))


def random_model(random, sizes, terms, link="identity", intercept=1.0, **fields):
    """A factor of size 0 is numeric. One rate in ten is missing."""
    factors = {
        name: Factor(name, name, "categorical" if size else "numeric", [*map(str, range(size))])
        for name, size in sizes.items()
    }
    tables = []
    for term in terms:
        keys = list(product(*(factors[name].levels for name in term if sizes[name])))
        kept = [key for key in keys if key == keys[0] or random.random() > 0.1]
        tables.append(RateTerm(tuple(term), {key: Rate(random.normal()) for key in kept}))
    return RateModel("m", link, Rate(intercept), factors, tables, **fields)


def by_listing(model, ranges):
    names = list(dict.fromkeys(name for term in model.terms for name in term.factors))
    found = {}
    for values in product(*(ranges.get(name) or model.factors[name].levels for name in names)):
        cell, predictor = dict(zip(names, values, strict=True)), model.intercept.coefficient
        for term in model.terms:
            rate = term.rates.get(tuple(cell[f.name] for f in model.levelled(term)), Rate(np.nan))
            predictor += rate.coefficient * np.prod([cell[f.name] for f in model.numeric(term)])
        value = model.value(predictor)
        if not np.isnan(predictor) and (value is None or not 0 < value <= (model.ceiling or 1e50)):
            found["; ".join(f"{name}={level}" for name, level in cell.items())] = value
    return found


@pytest.mark.parametrize("largest_table", [1, 10**6])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"ceiling": 1},
        {"link": "log", "shift": -0.5, "scale": 1.2},
        {"link": "log", "ceiling": 1},
        {"link": "inverse"},
        {"link": "inverse_square", "ceiling": 1},
        {"link": "logit", "scale": 1.3, "ceiling": 1},
        {"link": "probit", "shift": 1.1, "ceiling": 1},
    ],
)
def test_the_search_finds_what_a_listing_finds(monkeypatch, fields, largest_table):
    monkeypatch.setattr(extremes, "_LARGEST_TABLE", largest_table)
    random, ranges = np.random.default_rng(3), {"x": [-1, 2]}
    sizes = {"a": 3, "b": 4, "c": 2, "d": 5, "x": 0}
    model = random_model(random, sizes, ["ba", "cb", "ac", "d", "xd", "x"], **fields)
    expected = by_listing(model, ranges)
    found = impossible.find(model, ranges)
    assert expected
    assert found.complete
    assert {row["cell"]: row["prediction"] for row in found.rows} == pytest.approx(expected)


def test_the_worst_cells_are_kept_when_there_are_too_many():
    model = random_model(
        np.random.default_rng(4), dict.fromkeys("abcd", 6), combinations("abcd", 2)
    )
    found = impossible.find(model, {}, most=10)
    assert not found.complete
    worst = sorted(by_listing(model, {}).values())[:10]
    assert [row["prediction"] for row in found.rows] == pytest.approx(worst)


def test_one_bad_cell_is_found_among_ten_to_the_sixty():
    names = [f"f{i}" for i in range(60)]
    factors = {n: Factor(n, n, "categorical", list("0123456789")) for n in names}
    rates = {(level,): Rate(-1.0 * (level == "7")) for level in "0123456789"}
    terms = [RateTerm((name,), rates) for name in names]
    found = impossible.find(RateModel("m", "identity", Rate(59.5), factors, terms), {})
    assert found.complete
    assert [row["cell"] for row in found.rows] == ["; ".join(f"{name}=7" for name in names)]
    assert not impossible.find(RateModel("m", "identity", Rate(60.5), factors, terms), {}).rows
