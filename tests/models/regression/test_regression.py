import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from rating_engine.errors import InputError
from tests.models.methods import BOOK, banded, fits, model, premiums
from tests.support import project, synthetic_policies

NUMERIC = BOOK.replace("bands = [25, 40, 60]", "numeric = true")


@pytest.fixture
def book():
    return banded(synthetic_policies())


def with_claims_table(spec, book):
    """The same book with a synthetic row for each claim."""
    claims = book.loc[book.index.repeat(book.claims)].reset_index(drop=True)
    claims["paid"] = np.random.default_rng(2).gamma(4, 100 + claims.power)
    table = "[claims]\nfile = 'claims.parquet'\npolicy = 'id'\namount = 'paid'\n"
    return spec.replace('claim_amount = "cost"\n', "") + table, claims


@pytest.mark.parametrize(
    ("terms", "formula"),
    [
        (["age", "area", "power"], "age + area + power"),
        (["area:power", "age:power"], "area * power + age * power"),
    ],
)
def test_least_squares_against_statsmodels(tmp_path, book, terms, formula):
    spec = NUMERIC + model("m", "regression", "pure_premium", terms, "floor = 1")
    motor = project(tmp_path, spec, policies=book)
    result = motor.fit()
    line = smf.wls(f"I(cost / exposure) ~ {formula}", book, weights=book.exposure).fit()
    ours = result.coefficients.sort_values("estimate")[
        ["estimate", "std_error", "statistic", "p_value"]
    ]
    theirs = pd.concat([line.params, line.bse, line.tvalues, line.pvalues], axis=1).sort_values(0)
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), rel=1e-7)
    found = result.models.iloc[0]
    assert (
        found.r_squared,
        found.deviance,
        found.dispersion,
        found.log_likelihood,
    ) == pytest.approx((line.rsquared, line.ssr, line.scale, line.llf), rel=1e-9)
    assert (found.observations, found.cells) == (3000, 3)
    assert premiums(motor) == pytest.approx(np.maximum(line.predict(), 1), rel=1e-9)


def test_a_variable_with_a_large_mean_loses_no_digits(tmp_path, book):
    spec = NUMERIC + "[factors.far]\nexpr = 'power + 1e9'\nnumeric = true\n"
    spec += model("near", "regression", "severity", ["power"])
    project(tmp_path, spec + model("far", "regression", "severity", ["far"]), policies=book)
    near, far = (fit.coefficients[1]["estimate"] for fit in fits(tmp_path).values())
    assert far == pytest.approx(near, rel=1e-7)


@pytest.mark.parametrize("smearing", [True, False])
def test_one_equation_on_logs(tmp_path, book, smearing):
    keys = f"transform = 'log'\nshift = 1\nsmearing = {str(smearing).lower()}"
    spec = BOOK + model("m", "regression", "pure_premium", ["age", "area", "power"], keys)
    motor = project(tmp_path, spec, policies=book)
    result = motor.fit()
    formula = "np.log(cost / exposure + 1) ~ band + area + power"
    line = smf.wls(formula, book, weights=book.exposure).fit()
    duan = np.average(np.exp(line.resid), weights=book.exposure)
    assert result.models.smearing[0] == pytest.approx(duan, rel=1e-10)
    assert premiums(motor) == pytest.approx(np.exp(line.predict()) * (duan if smearing else 1) - 1)
    assert smearing != any("prices at the median" in warning for warning in result.warnings)


def test_two_parts(tmp_path, book):
    book = book.assign(exposure=1.0)
    spec, claims = with_claims_table(BOOK, book)
    spec += model("chance", "glm", "occurrence", ["age", "area"], "link = 'probit'")
    second = model("cost", "regression", "severity", ["area", "power"], "transform = 'log'")
    motor = project(tmp_path, spec + second + "per = 'claimant'", policies=book, claims=claims)
    motor.fit()
    book["paid"] = book.id.map(claims.groupby("id").paid.sum())
    probit = smf.probit("I((claims > 0) * 1) ~ band + area", book).fit(disp=0, tol=1e-12)
    line = smf.ols("np.log(paid) ~ area + power", book).fit()
    expected = probit.predict() * np.exp(line.predict(book)) * np.exp(line.resid).mean()
    assert premiums(motor) == pytest.approx(expected.to_numpy(), rel=1e-7)
    assert any("second claims" in w for w in project(tmp_path, spec + second).fit().warnings)
    counted = spec.replace("occurrence", "frequency").replace("probit", "log")
    with pytest.raises(InputError, match="counts a second claim twice"):
        project(
            tmp_path,
            counted + second + "per = 'claimant'\n[coverages.x]\nmodels = ['chance', 'cost']",
        )


def by_cofactors(frame, weights=None):
    """Reina and Sans: the slope of variable k is -L1k / L11. The response is the first column."""
    moments = np.cov(frame.to_numpy(float).T, aweights=weights)
    minors = [np.linalg.det(np.delete(moments[1:], k, axis=1)) for k in range(len(moments))]
    slopes = pd.Series(
        [-((-1) ** k) * minors[k] / minors[0] for k in range(1, len(minors))], frame.columns[1:]
    )
    means = pd.Series(np.average(frame, axis=0, weights=weights), frame.columns)
    return slopes, lambda rows: means.iloc[0] + (rows[slopes.index] - means[slopes.index]) @ slopes


@pytest.mark.parametrize("counts", ["stated", "counted"])
def test_the_two_hyperplanes_against_the_cofactor_formula(tmp_path, book, counts):
    spec, claims = with_claims_table(NUMERIC, book)
    if counts == "counted":
        spec = spec.replace('claim_count = "claims"\n', "")
    terms = ["age", "power", "area"]
    spec += model("first", "regression", "frequency", terms, "quantify = 'area'")
    spec += model(
        "second", "regression", "severity", terms, "quantify = 'area'\nfrequency_regressor = true"
    )
    motor = project(tmp_path, spec, policies=book, claims=claims)
    found = motor.fit().coefficients.set_index(["model", "term"])
    areas = book.groupby("area").claims.sum() / book.groupby("area").exposure.sum()
    for frame in (book, claims):
        frame["area"], frame["(frequency)"] = frame.area.map(areas), frame.claims / frame.exposure
    first, frequency = by_cofactors(book[["(frequency)", *terms]], book.exposure)
    second, cost = by_cofactors(claims[["paid", "(frequency)", *terms]])
    assert found.estimate["first"][first.index].tolist() == pytest.approx(first.tolist(), rel=1e-9)
    assert found.estimate["second"][second.index].tolist() == pytest.approx(
        second.tolist(), rel=1e-9
    )
    errors = sm.OLS(claims.paid, sm.add_constant(claims[second.index])).fit().bse[second.index]
    assert found.std_error["second"][second.index].tolist() == pytest.approx(errors.tolist())
    assert motor.view("quantified_levels", model="second").frequency.tolist() == pytest.approx(
        list(areas)
    )
    predicted = book.assign(**{"(frequency)": frequency(book)})
    assert premiums(motor) == pytest.approx(
        (frequency(book) * cost(predicted)).to_numpy(), rel=1e-9
    )


def test_aliased_variables_are_named_and_add_nothing(tmp_path, book):
    spec = (
        NUMERIC
        + "[factors.watts]\nexpr = 'power * 735'\nnumeric = true\n[factors.zone]\nexpr = 'area'\n"
    )
    spec += model("plain", "regression", "severity", ["power", "area"])
    spec += model(
        "m", "regression", "severity", ["power", "area", "watts", "zone"], "quantify = 'zone'"
    )
    project(tmp_path, spec, policies=book)
    plain, fit = fits(tmp_path).values()
    assert fit.summary["deviance"] == pytest.approx(plain.summary["deviance"])
    assert {row["term"] for row in fit.coefficients if row.get("estimate") is None} == {
        "watts",
        "zone",
    }
    assert len([warning for warning in fit.warnings if "is aliased" in warning]) == 2


@pytest.mark.parametrize("method", ["regression", "glm"])
def test_expected_signs(tmp_path, book, method):
    keys = "signs = { power = '-', age = { 18 = '+' }, area = '+' }"
    spec = BOOK + model("m", method, "frequency", ["age", "area", "power"], keys)
    book["claims"] += (book.power > 180) * 1
    result = project(tmp_path, spec, policies=book).fit()
    rows = result.coefficients.dropna(subset="expected_sign")
    assert rows.level.fillna(rows.term).tolist() == ["<25", "south", "west", "power"]
    assert (
        rows.sign_agrees.tolist() == ((rows.estimate > 0) == (rows.expected_sign == "+")).tolist()
    )
    assert any('"power" (1 significant' in warning for warning in result.warnings)


def thesis_book():
    """Synthetic rows for every risk of the thesis's worked examples, over four years."""
    risks = np.indices((2, 2, 2, 4)).reshape(4, -1).T
    return pd.DataFrame(risks, columns=["class5", "urban", "record", "year"])


def thesis_spec(columns):
    factors = "".join(f"[factors.{name}]\nnumeric = true\n" for name in thesis_book())
    return f"[policies]\nfile = 'policies.parquet'\n{columns}\n{factors}"


LOGS = "transform = 'log'\nsmearing = false\n"
INSURED = {"class5": 1, "urban": 1, "record": 1, "year": 3}


def test_the_thesis_prices_one_equation_at_79_34(tmp_path):
    """Costs are spread evenly about the thesis's equation, so that the fit recovers it."""
    risks = thesis_book()
    logs = 3.9330 + risks @ [0.4027, 0.0339, -0.2902, 0.0981]
    book = pd.concat([risks.assign(cost=np.exp(logs + noise)) for noise in (-1, 1)])
    spec = thesis_spec("claim_amount = 'cost'")
    motor = project(
        tmp_path, spec + model("m", "regression", "pure_premium", list(risks), LOGS), policies=book
    )
    assert motor.fit().models.smearing[0] == pytest.approx(np.cosh(1))
    assert round(motor.quote(INSURED, version="draft").pure_premium, 2) == 79.34


def test_the_thesis_prices_two_parts_at_177_43(tmp_path):
    """One row in ten has a claim, over the exposure that makes its chance the thesis's probit."""
    risks = thesis_book()
    chance = stats.norm.cdf(-1.4370 + risks @ [0.1778, 0.1880, -0.2094, 0])
    cost = np.exp(7.3070 + risks @ [0.1303, -0.2512, 0.0108, 0.0942])
    book = pd.concat([risks.assign(years=0.1 / chance, cost=cost * (i == 0)) for i in range(10)])
    spec = thesis_spec("claim_amount = 'cost'\nexposure = 'years'")
    spec += model("chance", "glm", "occurrence", list(risks)[:3], "link = 'probit'")
    spec += model("cost", "regression", "severity", list(risks), LOGS + "per = 'claimant'")
    motor = project(tmp_path, spec, policies=book)
    estimates = motor.fit().coefficients.groupby("model").estimate
    assert round(stats.norm.cdf(estimates.get_group("chance").sum()), 5) == 0.10017
    assert round(np.exp(estimates.get_group("cost") @ np.array([1, 1, 1, 1, 3])), 2) == 1771.35
    assert round(motor.quote(INSURED, version="draft").pure_premium, 2) == 177.43
