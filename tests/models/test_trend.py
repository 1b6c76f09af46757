"""Trend terms and inflation, against statsmodels and against claims restated by hand."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rating_engine.errors import InputError
from rating_engine.experience.dataset import Experience
from rating_engine.job import writing
from rating_engine.models import fitting, trend
from rating_engine.spec.loading import load
from tests.support import project, synthetic_policies

SPEC = """
[policies]
file = "policies.parquet"
id = "id"
period = "year"
claim_amount = "cost"

[book]
file = "book.parquet"

[factors]
area = {}
young = { expr = "age < 30" }
power = { numeric = true, base = 100 }
year = { numeric = true, base = 2020 }

[models.cost]
response = "pure_premium"
"""


@pytest.fixture(scope="module")
def policies():
    rows = synthetic_policies()
    rows["year"] = 2019 + rows.id % 4
    return rows.assign(cost=rows.cost * 1.1 ** (rows.year - 2019), young=rows.age < 30)


def trended(folder, policies, keys, spec=SPEC):
    """The book has no year, as next year's has none."""
    return project(folder, spec + keys, policies=policies, book=policies.drop(columns="year"))


def premiums(motor):
    return motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy()


@pytest.mark.parametrize(
    ("family", "reference", "terms"),
    [
        ("quasi_poisson", sm.families.Poisson(), ["area", "year"]),
        ("quasi_poisson", sm.families.Poisson(), ["young:area", "area:year", "year:power"]),
        ("gaussian", sm.families.Gaussian(), ["area:year"]),
    ],
)
def test_a_trend_term_is_held_at_the_period_priced(tmp_path, policies, family, reference, terms):
    keys = f"family = '{family}'\nterms = {terms}\ntrend = 'year'\ntrend_to = 2024"
    motor = trended(tmp_path, policies, keys)
    result = motor.run()
    formula = "cost ~ " + " + ".join(terms).replace(":", "*")
    centred = policies.assign(year=policies.year - 2020)
    expected = smf.glm(formula, centred, family=reference).fit(tol=1e-12)
    assert premiums(motor) == pytest.approx(expected.predict(centred.assign(year=4)), rel=1e-8)
    rates = motor.view("draft_rate_table")
    assert rates[rates.is_base].relativity.tolist() == pytest.approx([1])
    assert not rates.term.str.contains("year").any()
    assert rates.note[0] == "carried to 2024"
    assert "year" in set(motor.view("coefficients").term)
    assert result.balance.ratio[0] == pytest.approx(1)


@pytest.mark.parametrize("family", ["quasi_poisson", "gaussian"])
@pytest.mark.parametrize("rate", [0.1, 0, -0.03])
def test_inflation_balances_to_the_restated_claims(tmp_path, policies, family, rate):
    keys = f"family = '{family}'\nterms = ['area']\ninflation = {rate}\ntrend_to = 2025"
    motor = trended(tmp_path, policies, keys)
    result = motor.run()
    restated = policies.cost @ (1 + rate) ** (2025 - policies.year) / policies.cost.sum()
    assert premiums(motor) == pytest.approx(
        policies.groupby("area").cost.transform("mean") * restated
    )
    assert result.models.trend_factor[0] == pytest.approx(restated)
    assert result.balance.ratio[0] == pytest.approx(1)


@pytest.mark.parametrize("method", ["cell_mean", "one_way", "bailey", "additive", "regression"])
def test_inflation_carries_every_method(tmp_path, policies, method):
    keys = f"method = '{method}'\nterms = ['area']\ninflation = 0.1\ntrend_to = 2025"
    motor = trended(tmp_path, policies, keys)
    motor.fit()
    restated = policies.cost @ 1.1 ** (2025 - policies.year) / policies.cost.sum()
    assert premiums(motor) == pytest.approx(
        policies.groupby("area").cost.transform("mean") * restated
    )


def test_a_regression_takes_a_trend_term(tmp_path, policies):
    keys = "method = 'regression'\nterms = ['area', 'year']\ntrend = 'year'\ntrend_to = 2024"
    motor = trended(tmp_path, policies, keys)
    motor.fit()
    expected = smf.ols("cost ~ area + year", policies).fit().predict(policies.assign(year=2024))
    assert premiums(motor) == pytest.approx(expected)


def test_the_period_after_the_whole_experience_is_the_default(tmp_path, policies):
    keys = "family = 'gaussian'\ninflation = 0.1\nwhere = 'year = 2020'"
    result = trended(tmp_path, policies, keys).fit()
    model = result.models.iloc[0]
    assert (model.trend_from, model.trend_to) == (2020, 2023)
    assert model.trend_factor == pytest.approx(1.1**3)
    assert any("is carried to 2023" in warning for warning in result.warnings)


def test_a_where_on_the_trend_factor_only_samples_the_book(tmp_path, policies):
    keys = "power = 1.5\nterms = ['year']\ntrend = 'year'\nwhere = 'year > 2019'"
    motor = trended(tmp_path, policies, keys, SPEC.replace('period = "year"', ""))
    motor.run()
    assert np.isfinite(premiums(motor)).all()


def test_a_fit_can_be_carried_to_any_test_year(tmp_path, policies):
    keys = "family = 'gaussian'\ninflation = 0.1\ntrend_to = 2030\nwhere = 'year = 2020'"
    trended(tmp_path, policies, keys)
    spec = load(tmp_path / "motor.toml")
    with writing(spec, "fit") as job:
        fit = fitting.fit_model(Experience(job), "cost")
    rates = trend.rates_in(fit, spec.models["cost"], 2022)
    expected = policies[policies.year == 2020].cost.mean() * 1.1**2
    assert rates.value(rates.intercept.coefficient) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("trend_to = 2025", "nothing to carry it there"),
        ("trend = 'year'\ninflation = 0.1", "would count twice"),
        ("trend = 0.05", "write inflation = 0.05"),
        ("trend = 'area'\nterms = ['area']", "not numeric"),
        ("trend = 'year'", "not among the model's terms"),
        ("inflation = 0.05\ntrend_to = 25", "runs from 2019 to 2022"),
        ("inflation = 50\ntrend_to = 2030", "Write 5% as 0.05"),
    ],
)
def test_refusals(tmp_path, policies, keys, message):
    with pytest.raises(InputError, match=message):
        trended(tmp_path, policies, f"power = 1.5\n{keys}").fit()


def test_inflation_refuses_months_written_as_numbers(tmp_path, policies):
    months = policies.assign(year=100 * policies.year + 1)
    with pytest.raises(InputError, match="periods that count years"):
        trended(tmp_path, months, "power = 1.5\ninflation = 0.01").fit()


def test_inflation_needs_a_period(tmp_path, policies):
    with pytest.raises(InputError, match=r"Add policies\.period"):
        trended(tmp_path, policies, "inflation = 0.1", SPEC.replace('period = "year"', "")).fit()
