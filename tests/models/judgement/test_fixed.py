"""Fixed relativities and control terms, against statsmodels on the policy rows."""

import numpy as np
import pytest
import statsmodels.api as sm

from tests.models.judgement.books import bands, book, columns, dummies, fitted, predictions, rates

LOG = sm.families.links.Log()
WEST = 'terms = ["age", "area"]\nfixed = { area = { north = 1, west = 1.5 } }\n'


def reference(rows, design, response="frequency", family=None, offset=None):
    """The fit, and its prediction for every row."""
    total, weight = {
        "frequency": (rows.claims, rows.exposure),
        "severity": (rows.cost, rows.claims),
        "pure_premium": (rows.cost, rows.exposure),
    }[response]
    used = (weight > 0).to_numpy()
    fit = sm.GLM(
        (total / weight)[used].to_numpy(),
        design[used],
        family or sm.families.Poisson(),
        offset=None if offset is None else offset[used],
        var_weights=weight[used].to_numpy(),
    ).fit(tol=1e-13, tol_criterion="params")
    return fit, fit.predict(design, offset=offset)


@pytest.mark.parametrize(
    ("response", "keys", "family"),
    [
        ("frequency", "", sm.families.Poisson()),
        ("severity", "", sm.families.Gamma(LOG)),
        ("severity", 'family = "inverse_gaussian"', sm.families.InverseGaussian(LOG)),
        ("pure_premium", "power = 1.4", sm.families.Tweedie(LOG, 1.4)),
    ],
)
def test_a_fit_with_fixed_relativities_equals_statsmodels_with_the_offset(
    tmp_path, response, keys, family
):
    rows, motor = book(), fitted(tmp_path, WEST + keys, response)
    design = columns(rows.area == "south", dummies(bands(rows)))
    offset = np.where(rows.area == "west", np.log(1.5), 0)
    fit, expected = reference(rows, design, response, family, offset)
    np.testing.assert_allclose(predictions(motor), expected, rtol=1e-8)
    model, area = motor.view("models").iloc[0], rates(motor, "area")
    assert (model.deviance, model.dispersion) == pytest.approx((fit.deviance, fit.scale))
    assert model.parameters == design.shape[1]
    assert area.std_error["south"] == pytest.approx(fit.bse[1])
    assert area.relativity["west"] == pytest.approx(1.5, rel=1e-14)
    assert area.note["west"] == 'fixed against "north"'
    free, _ = reference(rows, columns(dummies(rows.area), dummies(bands(rows))), response, family)
    assert area.indicated_relativity.tolist() == pytest.approx([1, *np.exp(free.params[1:3])])


def test_the_negative_binomial_fits_theta_around_the_offset(tmp_path):
    rows, motor = book(), fitted(tmp_path, WEST + 'family = "negative_binomial"')
    design = columns(rows.area == "south", dummies(bands(rows)))
    offset = np.where(rows.area == "west", np.log(1.5), 0) + np.log(rows.exposure.to_numpy())
    model = sm.NegativeBinomial(rows.claims.to_numpy(), design, offset=offset)
    fit = model.fit(model.fit(disp=0, maxiter=500).params, method="newton", disp=0)
    ours = motor.view("models").iloc[0]
    assert (1 / ours.theta, ours.aic) == pytest.approx((fit.params[-1], fit.aic), rel=1e-5)


def test_a_fixed_slope(tmp_path):
    rows = book()
    motor = fitted(tmp_path, 'terms = ["area", "power"]\nfixed = { power = 1.002 }')
    offset = np.log(1.002) * rows.power.to_numpy()
    _, expected = reference(rows, columns(dummies(rows.area)), offset=offset)
    np.testing.assert_allclose(predictions(motor), expected, rtol=1e-9)
    assert rates(motor, "power").relativity.tolist() == pytest.approx([1.002], rel=1e-14)


def test_the_level_that_others_are_fixed_against_is_the_base_and_changes_no_price(tmp_path):
    keys = 'terms = ["age", "area"]\nfixed = {{ area = {{ {} }} }}'
    one = fitted(tmp_path / "a", keys.format("south = 1, west = 1.25"))
    same = fitted(tmp_path / "c", keys.format("south = 0.8"), area='base = "west"')
    assert rates(one, "area").is_base["south"]
    assert rates(same, "area").relativity["south"] == pytest.approx(0.8)
    np.testing.assert_allclose(predictions(one), predictions(same), rtol=1e-10)


def test_a_band_with_no_claims_or_no_exposure_takes_its_fixed_rate(tmp_path):
    rows = book()
    rows.loc[rows.age < 20, ["claims", "cost"]] = 0
    keys = 'terms = ["age"]\nfixed = { age = { 19 = 2.5, 45 = 1, 95 = 1.4 } }'
    age = rates(fitted(tmp_path, keys, rows=rows, age="bands = [19, 20, 40, 90]"), "age")
    assert age.relativity.drop("[20, 40)").tolist() == pytest.approx([2.5, 2.5, 1, 1.4])
    assert age.note["<19"] == 'no claims: priced as "[19, 20)"'
    assert "no exposure" in age.note[">=90"]


def test_a_term_that_can_undo_a_fixed_rate_is_named(tmp_path):
    keys = 'terms = ["area", "twin"]\nfixed = { area = { north = 1, west = 1.5, south = 2 } }'
    motor = fitted(tmp_path, keys, twin='expr = "area"')
    assert motor.view("warnings").message.str.contains("can then undo").any()


@pytest.mark.parametrize(
    ("response", "keys", "family"),
    [
        ("frequency", "", sm.families.Poisson()),
        ("severity", 'link = "inverse"', sm.families.Gamma()),
    ],
)
@pytest.mark.filterwarnings("ignore:The InversePower link")
def test_a_control_is_fitted_and_then_priced_at_the_same_total(tmp_path, response, keys, family):
    rows = book()
    motor = fitted(tmp_path, f'terms = ["year", "area"]\ncontrol = ["year"]\n{keys}', response)
    design = columns(dummies(rows.area), dummies(rows.year))
    fit, with_years = reference(rows, design, response, family)
    assert rates(motor, "area").coefficient.tolist() == pytest.approx([0, *fit.params[1:3]])
    weight = rows.exposure if response == "frequency" else rows.claims
    assert weight @ predictions(motor) == pytest.approx(weight @ with_years, rel=1e-10)
    assert set(motor.view("draft_rate_table").term) == {"intercept", "area"}
    assert motor.view("coefficients", term="year").note.tolist() == ["control"] * 2
    assert motor.quote({"area": "west"}, version="draft").premium > 0


@pytest.mark.parametrize("year", ["", "base = 2020", "numeric = true"])
def test_a_control_can_be_priced_at_one_level_whatever_its_base(tmp_path, year):
    rows = book()
    motor = fitted(tmp_path, 'terms = ["year", "area"]\ncontrol = { year = 2022 }', year=year)
    years = (rows.year.to_numpy()[:, None] - 2020) if "numeric" in year else dummies(rows.year)
    fit, _ = reference(rows, columns(dummies(rows.area), years))
    latest = np.tile(years[rows.year.argmax()], (len(rows), 1))
    expected = fit.predict(columns(dummies(rows.area), latest))
    np.testing.assert_allclose(predictions(motor), expected, rtol=1e-9)


def test_a_year_left_out_of_the_fit_is_still_priced_when_it_is_a_control(tmp_path):
    motor = fitted(tmp_path, 'terms = ["year", "area"]\ncontrol = "year"\nwhere = "year < 2022"')
    assert np.isfinite(predictions(motor)).all()
    assert not motor.view("warnings").message.str.contains("not priced").any()


def test_the_balance_names_a_control_that_moves_the_total(tmp_path):
    motor = fitted(tmp_path, 'terms = ["year"]\ncontrol.year = 2022', "pure_premium")
    (warning,) = motor.view("warnings", stage="draft").message
    assert 'models.m.control prices year at "2022"' in warning
