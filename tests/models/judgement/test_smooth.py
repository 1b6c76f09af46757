"""Curves: equal to a natural spline in statsmodels, and priced by SQL exactly as fitted."""

import numpy as np
import patsy
import pytest
import statsmodels.api as sm
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from rating_engine.models.judgement.curves import make_curve
from tests.models.judgement.books import book, columns, dummies, fitted, predictions, rates
from tests.models.judgement.test_monotone import constrained

POWER = 'terms = ["power", "area"]\nsmooth = { power = [50, 90, 130, 190] }'


def spline(values, knots):
    return np.asarray(
        patsy.cr(values, knots=knots[1:-1], lower_bound=knots[0], upper_bound=knots[-1])
    )


def poisson(rows, design):
    model = sm.GLM(rows.claims, design, sm.families.Poisson(), exposure=rows.exposure)
    return model.fit(tol=1e-13)


def test_a_curve_of_whole_numbers_is_a_natural_spline_with_a_row_for_each(tmp_path):
    keys, rows = 'terms = ["years", "area"]\nsmooth = { years = [18, 25, 45, 79] }', book()
    motor = fitted(tmp_path, keys, years='expr = "age"\nnumeric = true\nbase = 40')
    design = np.column_stack([spline(rows.age, [18, 25, 45, 79]), dummies(rows.area)])
    fit = poisson(rows, design)
    np.testing.assert_allclose(predictions(motor), np.exp(design @ fit.params), rtol=1e-9)
    assert motor.view("models").aic.item() == pytest.approx(fit.aic)
    curve = rates(motor, "years")
    assert curve.index.tolist() == ["<=18", *map(str, range(19, 79)), ">=79"]
    contrast = np.append(np.diff(spline(np.array([40, 23]), [18, 25, 45, 79]), axis=0), [0, 0])
    test = fit.t_test(contrast)
    assert curve.coefficient["23"] == pytest.approx(test.effect.item())
    assert curve.std_error["23"] == pytest.approx(test.sd.item())


def test_a_curve_between_points_is_priced_as_it_was_fitted_and_as_the_table_reads(tmp_path):
    rows = book()
    rows.loc[::40, "power"] = None
    motor = fitted(tmp_path, POWER, rows=rows, power="numeric = true\nmissing = 101.5")
    power, heights = rows.power.fillna(101.5), rates(motor, "power")
    points = heights.lower.dropna().to_numpy()
    basis = [np.interp(power, points, column) for column in spline(points, [50, 90, 130, 190]).T]
    design = np.column_stack([*basis, dummies(rows.area)])
    priced = predictions(motor)
    np.testing.assert_allclose(priced, np.exp(design @ poisson(rows, design).params), rtol=1e-9)

    slopes = rates(motor, "power:power above lower")
    band = np.searchsorted(points, power, side="right")
    above = np.nan_to_num(power - heights.lower.to_numpy()[band])
    read = heights.relativity.to_numpy()[band] * slopes.relativity.to_numpy()[band] ** above
    read *= rates(motor, "area").relativity[rows.area].to_numpy()
    np.testing.assert_allclose(priced, read * rates(motor, "intercept").relativity.item())

    motor.impact(against="draft")
    assert set(motor.view("impact_by_level").factor) == {"power", "area"}


def test_a_curve_is_flat_beyond_its_ends_and_has_no_price_without_a_number(tmp_path):
    motor = fitted(tmp_path, 'terms = ["power"]\nsmooth = ["power"]', "severity")

    def price(power):
        return motor.quote({"power": power}, version="draft")

    assert price(-1e9).pure_premium == price(40).pure_premium
    assert price(1e9).pure_premium == price(200).pure_premium > price(40).pure_premium
    assert price(None).reason == "power is missing"


def test_the_base_of_a_curve_changes_no_price(tmp_path):
    one = fitted(tmp_path / "a", POWER)
    other = fitted(tmp_path / "b", POWER, power="numeric = true\nbase = 171.3")
    np.testing.assert_allclose(predictions(one), predictions(other), rtol=1e-11)
    assert rates(other, "power").query("is_base").lower.item() == 170


def test_a_monotone_curve_matches_a_constrained_optimiser(tmp_path):
    knots, rows = [18, 28, 40, 60, 79], book()
    keys = f'terms = ["years"]\nsmooth.years = {knots}\nmonotone.years = "decreasing"'
    motor = fitted(tmp_path, keys)
    design = columns(spline(rows.age, knots)[:, 1:])
    exposure, claims = rows.exposure.to_numpy(), rows.claims.to_numpy()
    order = -np.diff(columns(spline(np.arange(18, 80), knots)[:, 1:]), axis=0)
    best = constrained(
        lambda b: np.mean(exposure * np.exp(design @ b) - claims * (design @ b)), 5, order
    )
    np.testing.assert_allclose(predictions(motor), np.exp(design @ best), rtol=1e-5)
    curve = rates(motor, "years")
    assert np.diff(curve.relativity).max() <= 0 < np.diff(curve.indicated_relativity).max()


@settings(max_examples=60)
@given(
    st.lists(st.integers(-(10**6), 10**6), min_size=2, max_size=60, unique=True),
    st.sampled_from([1, 0.1, 1e-6, 1e6]),
    st.integers(1, 8),
)
def test_knots_and_points_rise_and_span_the_data(numbers, unit, parameters):
    assume(len(numbers) > parameters)
    values = np.array(numbers, dtype=float) * unit
    curve = make_curve("x", parameters, values, np.geomspace(1e6, 1, len(values)))
    assert len(curve.knots) == parameters + 1
    assert np.diff(curve.knots).min() > 0
    assert np.isin(curve.knots, curve.points).all()
    assert np.clip(values, *curve.knots[[0, -1]]) == pytest.approx(
        values, abs=1e-5 * np.ptp(values)
    )
    again = make_curve("x", curve.knots.tolist(), values, np.ones(len(values)))
    assert np.array_equal(again.points, curve.points)
