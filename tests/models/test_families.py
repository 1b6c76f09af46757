"""The families against R 4.2.2, on dataCar and on the Colombian claim counts."""

import numpy as np
import pandas as pd
import pytest

from tests.models.every_family import assert_premiums_are_predictions, spec_and_book
from tests.models.test_reference_values import CAR, CAR_BASES, glm_spec
from tests.support import project

COLOMBIAN_POLICIES = [167_081, 15_762, 1_653, 176, 19, 2]


def car(folder, response, keys, columns=CAR):
    result = project(folder, glm_spec("dataCar.parquet", columns, CAR_BASES, response) + keys).fit()
    assert result.models.converged[0]
    return result.models.iloc[0], result.coefficients.iloc[0]


def test_negative_binomial_on_data_car(tmp_path):
    # glm.nb(numclaims ~ gender + agecat + area + veh_age + offset(log(exposure)))
    model, base = car(tmp_path, "frequency", "family = 'negative_binomial'")
    assert model.theta == pytest.approx(2.20555, abs=5e-6)
    assert model.deviance == pytest.approx(23411.947, abs=5e-4)
    assert model.aic == pytest.approx(34802.44535, abs=5e-6)
    assert model.dispersion == 1
    assert (model.null_deviance, model.pearson) == pytest.approx((23537.2956352, 92916.2170727))
    # 2 * (logLik of that - logLik of the Poisson), and half its tail in chi-square
    assert model.overdispersion_statistic == pytest.approx(40.7265361048)
    assert model.overdispersion_p_value == pytest.approx(8.75466309949e-11, rel=1e-6, abs=0)
    assert base.estimate == pytest.approx(-1.553743077, abs=1e-9)
    assert base.std_error == pytest.approx(0.06077987, abs=5e-9)


@pytest.mark.parametrize(
    ("columns", "link", "deviance", "aic", "intercept", "std_error"),
    [
        # glm(clm ~ ..., binomial("probit"))
        ("claim_count = 'clm'", "probit", 33656.51343, 33686.51343, -1.387668115, 0.03145906),
        # The same with a link whose inverse is exposure * plogis(eta)
        (CAR, "logit", 32522.15956, 32552.15956, -1.4183791, 0.07007108),
    ],
)
def test_bernoulli_on_data_car(tmp_path, columns, link, deviance, aic, intercept, std_error):
    model, base = car(tmp_path, "occurrence", f"link = '{link}'", columns)
    assert (model.deviance, model.aic) == pytest.approx((deviance, aic), abs=5e-6)
    assert (model.family, model.dispersion) == ("bernoulli", 1)
    assert base.estimate == pytest.approx(intercept, abs=5e-8)
    assert base.std_error == pytest.approx(std_error, abs=5e-9)


def test_inverse_gaussian_on_data_car(tmp_path):
    # glm(claimcst0 / numclaims ~ ..., inverse.gaussian("log"), weights = numclaims)
    model, base = car(tmp_path, "severity", "family = 'inverse_gaussian'")
    assert (model.deviance, model.aic) == pytest.approx((6.707333714, 81735.6949), rel=1e-9)
    assert model.dispersion == pytest.approx(0.001811996, rel=1e-6)
    # R stops at 7.556712328 with epsilon = 1e-13, and settles here when it is restarted.
    assert base.estimate == pytest.approx(7.55671212767, abs=1e-10)
    assert base.std_error == pytest.approx(0.1145940, rel=1e-6)


def test_tweedie_on_data_car(tmp_path):
    # glm(claimcst0 / exposure ~ ..., tweedie(1.5, 0), weights = exposure)
    model, base = car(tmp_path, "pure_premium", "power = 1.5")
    assert model.deviance == pytest.approx(3307649.086, rel=1e-9)
    assert model.dispersion == pytest.approx(1888.498, rel=1e-6)
    assert pd.isna(model.aic)
    assert base.estimate == pytest.approx(6.026635438, rel=2e-8)
    assert base.std_error == pytest.approx(0.2503635, rel=1e-6)


def test_colombian_claim_counts(tmp_path):
    spec = """
    policies = { file = "policies.parquet", claim_count = "claims" }
    models.poisson = { response = "frequency" }
    models.mixed = { response = "frequency", family = "negative_binomial" }
    """
    policies = pd.DataFrame({"claims": np.repeat(np.arange(6), COLOMBIAN_POLICIES)})
    result = project(tmp_path, spec, policies=policies).fit()
    models = result.models.set_index("model")
    assert np.exp(result.coefficients.estimate).tolist() == pytest.approx([0.106566] * 2, abs=5e-7)
    assert models.aic.round(2).to_dict() == {"poisson": 130_563.78, "mixed": 129_511.14}
    assert models.theta["mixed"] == pytest.approx(0.82504, abs=5e-6)
    gain = models.aic["poisson"] - models.aic["mixed"] + 2
    assert models.overdispersion_statistic["mixed"] == pytest.approx(gain)


@pytest.mark.parametrize(
    ("response", "keys", "expected", "men"),
    [
        # deviance, null.deviance, AIC, BIC and dispersion; then summary()'s row for genderM.
        (
            "frequency",
            "family = 'quasi_poisson'",
            (25376.4729376, 25506.9724846, np.nan, np.nan, 1.40572461554),
            (-0.0177762566288, 0.0342688691803, 0.603951419685),
        ),
        (
            "pure_premium",
            "family = 'gaussian'",
            (634699079627, 634954608615, 1355998.53965, 1356144.54194, 9355685.78923),
            (47.9124132231, 34.7485237324, 0.167950777865),
        ),
        (
            "severity",
            "family = 'gaussian'\nlink = 'log'",
            (55535187484.5, 56299071202.8, 88321.0128472, 88424.0370937, 12049292.1393),
            (0.220331444694, 0.0517037943271, 2.07190327248e-05),
        ),
        (
            "severity",
            "family = 'inverse_gaussian'\nlink = 'inverse_square'",
            (6.70811099536, 6.79171318268, 81736.2669926, 81839.2912392, 0.00176654292219),
            (-9.1727120676e-08, 2.82837762743e-08, 0.00119079208511),
        ),
    ],
)
def test_further_fits_by_r(tmp_path, response, keys, expected, men):
    result = project(tmp_path, glm_spec("dataCar.parquet", CAR, CAR_BASES, response) + keys).fit()
    model = result.models.iloc[0][["deviance", "null_deviance", "aic", "bic", "dispersion"]]
    assert model.tolist() == pytest.approx(expected, rel=1e-7, nan_ok=True)
    row = result.coefficients.iloc[1]
    assert (row.estimate, row.std_error, row.p_value) == pytest.approx(men, rel=1e-5, abs=0)


def test_the_likeliest_tweedie_power(tmp_path):
    # optimize() over p and φ of the rows' mgcv::ldTweedie, with glm.fit at each p: p = 1.569610.
    model, _ = car(tmp_path, "pure_premium", "")
    assert model.power == 1.5696
    assert model.log_likelihood == pytest.approx(-58901.0410869, abs=1e-4)
    assert model.aic == pytest.approx(2 * 17 + 2 * 58901.0410869, abs=2e-4)
    assert model.deviance == pytest.approx(2374134.1521835, rel=1e-8)


def test_sql_premiums_are_the_predictions_of_every_family_and_link(tmp_path):
    spec, book = spec_and_book(tmp_path)
    motor = project(tmp_path, spec)
    motor.fit()
    assert_premiums_are_predictions(motor, book)
