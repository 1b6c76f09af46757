"""Probit, zero-inflated Poisson, beta and Tweedie on synthetic books, against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm
from patsy import dmatrix
from scipy import stats
from statsmodels.othermod.betareg import BetaModel

from rating_engine.errors import InputError
from rating_engine.models.cells import Cells
from rating_engine.models.glm import family, power
from rating_engine.models.glm.families import FAMILIES
from tests import support
from tests.support import project, synthetic_policies

SPEC = f"""
{support.SPEC.split("[factors")[0]}
sum_insured = "value"

[factors]
area.base = "north"
power = {{ expr = "power / 100", numeric = true }}

[models.m]
terms = ["area", "power"]
"""
ZERO_INFLATED = "response = 'frequency'\nfamily = 'zero_inflated_poisson'"


@pytest.fixture
def book():
    return synthetic_policies().assign(value=9000.0)


def design(rows):
    return np.asarray(dmatrix("area + I(power / 100)", rows))


def fit(folder, book, keys):
    result = project(folder, SPEC + keys, policies=book).fit()
    return result.models.iloc[0], result.coefficients, " ".join(result.warnings)


def test_probit_prices_a_total_loss_cover_at_the_sum_insured(tmp_path, book):
    book = book.assign(exposure=1.0, value=100 * book.power)
    motor = project(tmp_path, SPEC + "response = 'occurrence'\nlink = 'probit'", policies=book)
    result = motor.run()
    expected = sm.Probit(book.claims > 0, design(book)).fit(disp=0, tol=1e-12)
    model = result.models.iloc[0]
    assert (model.aic, model.bic) == pytest.approx((expected.aic, expected.bic), rel=1e-12)
    assert model.null_deviance == pytest.approx(-2 * expected.llnull)
    assert motor.view("coefficients").estimate.tolist() == pytest.approx(list(expected.params))
    premiums = motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy()
    assert premiums == pytest.approx(expected.predict() * book.value, rel=1e-9)


@pytest.mark.parametrize(("link", "exposure"), [("logit", 1.0), ("probit", 0.5)])
def test_a_level_where_claims_are_certain_is_named(tmp_path, book, link, exposure):
    book.loc[:2, ["area", "claims", "cost", "exposure"]] = "isle", 1, 100, exposure
    model, _, warnings = fit(tmp_path, book, f"response = 'occurrence'\nlink = '{link}'")
    assert not model.converged
    assert 'certain at "area = isle"' in warnings


def test_zero_inflated_poisson(tmp_path, book):
    random = np.random.default_rng(2)
    counts = random.poisson(book.exposure * book.power / 60) * (random.random(len(book)) > 0.4)
    book = book.assign(claims=counts, cost=0.0)
    model, coefficients, _ = fit(tmp_path, book, ZERO_INFLATED)
    rows = sm.ZeroInflatedPoisson(counts, design(book), exposure=book.exposure.to_numpy())
    expected = rows.fit(method="bfgs", gtol=1e-10, maxiter=500, disp=0)
    share = 1 / (1 + np.exp(-expected.params[0]))
    assert model.converged
    assert model.zero_inflation == pytest.approx(share, rel=1e-6)
    assert (model.log_likelihood, model.aic) == pytest.approx(
        (expected.llf, expected.aic), rel=1e-11
    )
    # Our intercept is that of the overall mean.
    overall = expected.params[1:] + np.array([np.log1p(-share), 0, 0, 0])
    assert coefficients.estimate.tolist() == pytest.approx(overall, abs=1e-6)

    # The expected information, as the mean square of statsmodels' scores over every count.
    rate, information = np.exp(design(book) @ expected.params[1:]) * book.exposure.to_numpy(), 0
    for count in range(25):
        rows = sm.ZeroInflatedPoisson(0 * counts + count, design(book), exposure=book.exposure)
        scores = rows.score_obs(expected.params)
        chance = share * (count == 0) + (1 - share) * stats.poisson.pmf(count, rate)
        information += scores.T @ (scores * chance[:, None])
    change = np.eye(5)[1:]
    change[0, 0] = -share
    errors = np.sqrt(np.diag(change @ np.linalg.inv(information) @ change.T))
    assert coefficients.std_error.tolist() == pytest.approx(errors, rel=1e-5)


@pytest.mark.parametrize("name", ["negative_binomial", "zero_inflated_poisson"])
def test_without_overdispersion_the_fit_is_poisson_and_says_so(tmp_path, book, name):
    book = book.assign(claims=book.id % 2, cost=0.0, exposure=1.0)
    model, coefficients, warnings = fit(
        tmp_path, book, f"response = 'frequency'\nfamily = '{name}'"
    )
    expected = sm.GLM(book.claims, design(book), sm.families.Poisson()).fit(tol=1e-12)
    assert model.converged
    assert (model.log_likelihood, model.deviance) == pytest.approx(
        (expected.llf, expected.deviance)
    )
    assert coefficients.std_error.tolist() == pytest.approx(list(expected.bse), rel=1e-5)
    assert 'Choose family = "poisson"' in warnings


@pytest.mark.parametrize("policies", [10**5, 10**6, 10**7, 10**8])
def test_theta_is_found_however_rare_the_claims(policies):
    counts = np.arange(4.0)
    rows = stats.nbinom.pmf(counts, 0.8, 0.8 / (0.8 + 100 / policies)) * policies
    keys = {family.EXPOSURE: np.ones(4), family.COUNT: counts}
    cells = Cells(keys, rows, rows * counts, {"rows": rows})
    fitted = FAMILIES["negative_binomial"].reshaped([(cells, np.full(4, rows @ counts / policies))])
    assert fitted.shape["theta"] == pytest.approx(0.8, rel=1e-3)


def test_a_start_with_no_curvature_does_not_stop_the_fit(tmp_path, book):
    # The first claim is half the overall mean, where its observed information is zero.
    two = book[:2].assign(area=["north", "west"], claims=[1, 3], cost=[100.0, 700.0], power=1.0)
    model, coefficients, _ = fit(
        tmp_path, two, "response = 'severity'\nfamily = 'inverse_gaussian'"
    )
    assert model.converged
    assert np.exp(coefficients.estimate[:2]).tolist() == pytest.approx([100, 7 / 3])


def with_damage(book, precision, total_losses):
    random, mean = np.random.default_rng(5), 0.03 + book.power / 2000
    ratio = random.beta(mean * precision, (1 - mean) * precision)
    ratio[random.random(len(book)) < total_losses] = 1
    return book.assign(claims=1, cost=ratio * book.value), ratio


@pytest.mark.parametrize(("precision", "total_losses"), [(2, 0.1), (40, 0)])
def test_beta_inflated_at_one(tmp_path, book, precision, total_losses):
    book, ratio = with_damage(book, precision, total_losses)
    keys = "response = 'damage_ratio'\n[models.n]\nresponse = 'frequency'"
    motor = project(tmp_path, SPEC + keys, policies=book)
    result = motor.run()
    model, coefficients = result.models.iloc[0], motor.view("coefficients", model="m")
    rows, share = BetaModel(ratio[ratio < 1], design(book)[ratio < 1]), np.mean(ratio == 1)
    rough = rows.fit(start_params=[-2.5, 0, 0, 0, 1], disp=0)
    expected = rows.fit(rough.params, method="newton", disp=0)
    assert model.converged
    assert (model.observations, model.total_loss_share) == (len(book), share)
    assert model.beta_precision == pytest.approx(np.exp(expected.params[-1]), rel=1e-6)
    assert coefficients.estimate.tolist() == pytest.approx(expected.params[:-1], abs=1e-6)
    errors = np.sqrt(np.diag(np.linalg.inv(-rows.hessian(expected.params, observed=False))))
    assert coefficients.std_error.tolist() == pytest.approx(errors[:-1], rel=1e-6)
    likelihood = expected.llf + stats.bernoulli.logpmf(ratio == 1, share).sum()
    assert model.aic == pytest.approx(2 * (5 + (share > 0)) - 2 * likelihood, rel=1e-10)
    mean = share + (1 - share) * expected.predict(design(book))
    cost = mean * book.value * len(book) / book.exposure.sum()
    premiums = motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy()
    assert premiums == pytest.approx(cost, rel=1e-6)
    assert not any("total losses" in warning for warning in result.warnings)


def test_total_losses_that_the_beta_cannot_follow_are_reported(tmp_path, book):
    book, _ = with_damage(book, 10, np.where(book.area == "west", 0.3, 0.02))
    book.loc[:4, "cost"] = 20_000
    *_, warnings = fit(tmp_path, book, "response = 'damage_ratio'")
    assert 'it varies with "area".' in warnings
    assert "the 5 claims that cost more than the sum insured" in warnings


@pytest.mark.parametrize("p", [1.15, 1.5, 1.9])
@pytest.mark.parametrize("phi", [0.003, 0.3, 5])
def test_the_tweedie_series_is_a_density_with_the_right_mean(p, phi):
    y = np.exp(logs := np.linspace(-250 * (p - 1) ** 3 - 5 if phi > 0.01 else -1, 6, 4000))
    kernel = (y / (1 - p) - 1 / (2 - p)) / phi
    mass = np.exp(power._series((2 - p) * logs - np.log(phi), p)[0] + kernel) * (logs[1] - logs[0])
    assert mass.sum() + np.exp(-1 / (2 - p) / phi) == pytest.approx(1)
    assert mass @ y == pytest.approx(1)


def test_the_power_of_gamma_claims_is_recovered(tmp_path, book):
    # Claims of shape 2 make p = (2 + 2) / (2 + 1).
    model, *_ = fit(tmp_path, book, "response = 'pure_premium'")
    assert model.converged
    assert model.power == pytest.approx(4 / 3, abs=0.03)


@pytest.mark.parametrize(
    ("keys", "columns", "message"),
    [
        ("response = 'severity'\npower = 1.5", {}, 'the family "gamma" does not take'),
        ("response = 'pure_premium'\npower = 2", {}, "less than 2"),
        ("response = 'pure_premium'", {"cost": 0.0}, "has no claims"),
        ("response = 'severity'\nfamily = 'beta'", {}, 'Choose "gamma", "inverse_gaussian"'),
        ("response = 'occurrence'\nlink = 'log'", {}, 'Choose "logit", "probit"'),
        ("response = 'occurrence'", {"claims": 40, "exposure": 300.0}, "a row per policy"),
        ("response = 'damage_ratio'", {"value": 1.0}, "no claim below its sum insured"),
    ],
)
def test_refusals(tmp_path, book, keys, columns, message):
    with pytest.raises(InputError, match=message):
        fit(tmp_path, book.assign(**columns), keys)
