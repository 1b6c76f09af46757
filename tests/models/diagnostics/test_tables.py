"""Actual against expected, stability and association, against pandas, statsmodels and scipy."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from rating_engine.errors import InputError
from tests.models.methods import model
from tests.support import SPEC, project, synthetic_policies

DATED = SPEC.replace('id = "id"', 'id = "id"\nperiod = "year"') + "[factors.year]\n[factors.shop]\n"


@pytest.fixture(scope="module")
def book():
    """The west doubles its claims in the second year. A shop sells in one area."""
    rows, random = synthetic_policies(6000), np.random.default_rng(5)
    rows["year"] = 2023 + rows.id % 2
    rows["shop"] = rows.area + random.integers(0, 30, len(rows)).astype(str)
    worse = (rows.area == "west") & (rows.year == 2024)
    rows["claims"] += random.poisson(0.5 * rows.exposure) * worse
    rows["cost"] = random.gamma(2 * rows.claims, 400)
    return rows.assign(band=np.searchsorted([25, 40, 60], rows.age, "right"))


@pytest.fixture(scope="module")
def dated(tmp_path_factory, book):
    motor = project(tmp_path_factory.mktemp("dated"), DATED, policies=book)
    motor.fit()
    return motor


def poisson(rows):
    family = sm.families.Poisson()
    return smf.glm("claims ~ C(band) + area", rows, family=family, exposure=rows.exposure).fit()


def test_actual_against_expected_by_a_factor_outside_the_model(dated, book):
    reference = book.assign(expected=poisson(book).fittedvalues).groupby("shop")
    ours = dated.view("actual_expected", model="frequency", factor="shop")
    ours = ours.set_index("level").sort_index()
    np.testing.assert_allclose(ours.expected, reference.expected.sum(), rtol=1e-7)
    np.testing.assert_allclose(ours.observed, reference.claims.sum() / reference.exposure.sum())
    np.testing.assert_allclose(
        stats.poisson.cdf(ours.actual, ours.ae_ratio_upper * ours.expected), 0.025
    )
    assert not ours.in_model.any()


def test_every_factor_of_every_model_adds_up(dated, book):
    rows = dated.view("actual_expected")
    totals = rows.groupby(["model", "factor"]).actual.sum()
    assert totals["frequency"].tolist() == [book.claims.sum()] * 5
    assert totals["severity"].tolist() == pytest.approx([book.cost.sum()] * 5)
    fitted = rows.query("model == 'frequency' and in_model")
    assert fitted.ae_ratio.tolist() == pytest.approx([1] * 7)


def test_limits_of_a_cost_ratio_are_as_wide_as_its_noise(dated):
    years = dated.view("actual_expected", model="severity", factor="year")
    error = np.log(years.ae_ratio_upper / years.ae_ratio) / 1.96
    np.testing.assert_allclose(error, np.sqrt(0.5 / years.weight), rtol=0.15)  # gamma of shape 2


def test_stability_refits_each_period_and_finds_the_level_that_moved(dated, book):
    areas = dated.view("stability", model="frequency", term="area").set_index(["level", "period"])
    for year, rows in book.groupby("year"):
        reference, ours = poisson(rows), areas.loc["west", str(year)]
        assert ours.relativity == pytest.approx(np.exp(reference.params["area[T.west]"]))
        assert ours.std_error == pytest.approx(reference.bse["area[T.west]"], rel=1e-5)
    assert areas.p_value["west", "2023"] < 1e-4 < 0.05 < areas.p_value["south", "2023"]


def test_stability_survives_a_period_that_is_a_term(tmp_path, book):
    motor = project(tmp_path, DATED.replace('"age", "area"', '"year", "area"'), policies=book)
    motor.fit("frequency")
    assert len(motor.view("stability", term="area")) == 6


def test_association_is_cramers_v_by_exposure(dated, book):
    pairs = dated.view("association").set_index(["factor_1", "factor_2"]).cramers_v
    assert len(pairs) == 10
    assert pairs["area", "shop"] == pytest.approx(1)
    table = pd.crosstab(book.band, book.shop, (book.exposure * 1000).round(), aggfunc="sum")
    reference = stats.contingency.association(table.fillna(0).astype(int))
    assert pairs["age", "shop"] == pytest.approx(reference)


def test_diagnostics_follow_the_spec_and_change_no_rate(tmp_path):
    motor = project(tmp_path, SPEC, policies=synthetic_policies())
    motor.fit()
    assert set(motor.view("influence").model) == {"frequency", "severity"}
    motor = project(tmp_path, SPEC + "[diagnostics]\nmodels = ['severity']\nstability = true")
    motor.publish("2026-01-01")  # the draft is not stale
    assert "stability needs 2 to 60 periods" in motor.fit().warnings[0]
    assert set(motor.view("actual_expected").model) == {"severity"}
    with pytest.raises(InputError, match='Did you mean "severity"'):
        project(tmp_path, SPEC + "[diagnostics]\nmodels = ['severty']")


def test_a_cost_per_claimant_is_expected_once_of_each_claimant(tmp_path, book):
    spec = SPEC.split("[models")[0] + model("cost", "regression", "severity", ["area"])
    motor = project(tmp_path, spec + "per = 'claimant'", policies=book)
    motor.fit()
    areas = motor.view("actual_expected", factor="area")
    assert areas.weight.sum() == (book.cost > 0).sum() < book.claims.sum()
    assert areas.ae_ratio.tolist() == pytest.approx([1] * 3)


@pytest.mark.parametrize("base", ["", "base = 2024"])
def test_stability_refits_the_periods_that_a_control_is_not_priced_at(tmp_path, dated, book, base):
    spec = DATED.replace('"area"]', '"area", "year"]\ncontrol.year = 2024')
    motor = project(tmp_path, spec.replace("year]", f"year]\n{base}"), policies=book)
    motor.fit("frequency")
    ours, plain = (m.view("stability", model="frequency") for m in (motor, dated))
    assert ours.relativity.tolist() == pytest.approx(plain.relativity.tolist())


def test_the_cells_give_what_a_scan_of_the_rows_would(tmp_path, book):
    spec = SPEC.split("[models")[0] + model("claims", "glm", "frequency", ["power", "age", "area"])
    found = []
    for outside in ("", "[factors.shop]"):
        motor = project(tmp_path, spec + outside, policies=book)
        scans = motor.sql("fit").message.count("-- experience/margins.sql")
        motor.fit()
        pairs, levels = motor.view("association"), motor.view("actual_expected")
        found.append((scans, pairs.query("factor_2 != 'shop'"), levels.query("in_model")))
    (none, *of_cells), (two, *of_rows) = found
    assert (none, two) == (0, 2)
    for ours, reference in zip(of_cells, of_rows, strict=True):
        pd.testing.assert_frame_equal(ours, reference.reset_index(drop=True), rtol=1e-9)
