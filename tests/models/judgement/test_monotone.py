"""Monotone fits, against a general constrained optimiser on the policy rows."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from rating_engine.models.judgement.restraint import Restraint
from tests.models.judgement.books import bands, book, columns, dummies, fitted, predictions, rates


def constrained(loss, width, order, start=0.0):
    """By SLSQP, with every row of `order` times the parameters at least 0."""
    found = optimize.minimize(
        loss,
        np.eye(width)[0] * start,
        jac="3-point",
        method="SLSQP",
        constraints={"type": "ineq", "fun": lambda b: order @ b, "jac": lambda _: order},
        options={"ftol": 1e-15, "maxiter": 500},
    )
    return found.x


CASES = {
    "poisson": ("frequency", "", np.exp, -1.0, "decreasing"),
    "gamma": ("severity", "", np.exp, 7.0, "increasing"),
    "inverse": ("severity", 'link = "inverse"', lambda eta: 1000 / eta, 1.0, "increasing"),
}


@pytest.mark.parametrize("case", CASES)
def test_monotone_bands_match_a_constrained_optimiser(tmp_path, case):
    response, keys, mean, start, direction = CASES[case]
    keys = f'terms = ["age", "area"]\nmonotone = {{ age = "{direction}" }}\n{keys}'
    rows, motor = book(), fitted(tmp_path, keys, response)
    design = columns(dummies(bands(rows)), dummies(rows.area))

    def loss(parameters):
        mu = mean(design @ parameters)
        if response == "frequency":
            return np.mean(rows.exposure.to_numpy() * mu - rows.claims.to_numpy() * np.log(mu))
        return np.mean(rows.cost.to_numpy() / mu + rows.claims.to_numpy() * np.log(mu))

    heights = np.vstack([np.zeros(9), np.eye(9)[1:7]])
    order = np.diff(heights, axis=0) * (1 if case == "gamma" else -1)
    best = constrained(loss, 9, order, start)
    np.testing.assert_allclose(predictions(motor), mean(design @ best), rtol=1e-5)
    age, sign = rates(motor, "age"), 1 if direction == "increasing" else -1
    assert (sign * np.diff(age.relativity) >= 0).all()
    assert (sign * np.diff(age.indicated_relativity) < 0).any()
    distinct = age.relativity.nunique()
    assert distinct == 1 + np.sum(order @ best > 1e-6) < 7
    assert motor.view("models").parameters.item() == distinct + 2
    assert age.note.str.contains("tied").tolist() == age.relativity.duplicated(False).tolist()


def test_one_factor_alone_is_isotonic_regression_whatever_the_base(tmp_path):
    rows = book()
    sums = rows.groupby("zone")[["claims", "exposure"]].sum()
    expected = optimize.isotonic_regression(sums.claims / sums.exposure, weights=sums.exposure).x
    for base in (0, 31):
        keys = 'terms = ["zone"]\nmonotone = { zone = "increasing" }'
        motor = fitted(tmp_path / str(base), keys, zone=f"base = {base}")
        np.testing.assert_allclose(predictions(motor), expected[rows.zone], rtol=1e-9)


def test_a_numbered_level_with_no_claims_stays_in_order(tmp_path):
    rows = book().assign(zone=lambda rows: np.minimum(rows.age - 18, 9).astype(float))
    rows.loc[rows.zone == 0, ["claims", "cost"]] = 0
    rows.loc[::50, "zone"] = None
    keys = 'terms = ["zone"]\nmonotone = { zone = "decreasing" }'
    zone = rates(fitted(tmp_path, keys, rows=rows, zone='missing = "none"'), "zone")
    assert zone.relativity["0"] == zone.relativity["1"] > zone.relativity["9"]
    assert (np.diff(zone.relativity.drop("none")) <= 0).all()
    assert zone.lower.isna().all()


def test_a_slope_of_the_wrong_sign_becomes_flat(tmp_path):
    motor = fitted(tmp_path, 'terms = ["years"]\nmonotone = { years = "increasing" }')
    slope = rates(motor, "years").iloc[0]
    assert slope.relativity == 1 > slope.indicated_relativity


@settings(max_examples=25)
@given(st.integers(0, 10_000), st.integers(0, 3))
def test_a_step_solves_its_quadratic_program(seed, diagonal):
    random = np.random.default_rng(seed)
    levels = np.eye(max(diagonal, 1))[random.integers(0, max(diagonal, 1), 40)][:, :diagonal]
    design = np.hstack([random.normal(size=(40, 4)), levels])
    width, information = 4 + diagonal, design.T @ design
    ridge = np.append(np.zeros(4), random.uniform(0.5, 3, diagonal))
    order = np.pad(random.normal(size=(6, 4)), [(0, 0), (0, diagonal)])
    score = random.normal(size=width) * 10
    step = Restraint(ridge, order, diagonal).step(information, score, np.zeros(width))
    best = constrained(
        lambda b: (b @ information @ b + ridge @ b**2) / 80 - score @ b / 40, width, order
    )
    np.testing.assert_allclose(step, best, atol=1e-6)
