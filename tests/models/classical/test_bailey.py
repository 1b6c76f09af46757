import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize

from rating_engine.errors import RatingError
from rating_engine.models.predicting import predict
from tests.models.methods import TABLE, cins, fits, model, premiums, table
from tests.support import data, project, read

ABC = ["a", "b", "c"]


def predictions(fit, cells):
    return predict(fit.rates, {name: cells[name].to_numpy() for name in ABC}, len(cells))


def poisson(formula, cells, exposure):
    glm = smf.glm(formula, cells, family=sm.families.Poisson(), exposure=exposure)
    return glm.fit(tol=1e-13).fittedvalues.to_numpy() / exposure.to_numpy()


def test_the_canadian_table(tmp_path):
    terms = ["Merit", "Class"]
    spec = cins() + model("times", "bailey", "frequency", terms)
    canada = project(
        tmp_path, spec + model("plus", "bailey", "frequency", terms, "form='additive'")
    )
    estimates = canada.fit().coefficients.groupby("model").estimate
    times = [0.13058435, 0.87130868, 0.80197357, 0.61082147, 1.34962961, 1.59848289, 1.69190493]
    plus = [0.13761738, -0.02056688, -0.0309146, -0.0588401, 0.03080077, 0.05296085, 0.06489075]
    found = {"times": np.exp(estimates.get_group("times")), "plus": estimates.get_group("plus")}
    assert found["times"].tolist() == pytest.approx([*times, 1.24054448], abs=6e-9)
    assert found["plus"].tolist() == pytest.approx([*plus, 0.02100068], abs=6e-9)
    assert canada.view("classical_levels").imbalance.abs().max() < 1e-9
    for name, values in found.items():
        sweeps = canada.view("bailey_iterations", model=name)
        last = sweeps[sweeps.iteration == canada.view("models", model=name).iterations[0]]
        assert last[~last.level.isin(["Merit0", "Class1"])].value.tolist() == pytest.approx(
            list(values)
        )
        assert sweeps.largest_change.iloc[0] > 0.1 > 1e-10 >= last.largest_change.iloc[0]


def test_balance_on_the_swedish_table(tmp_path):
    terms = ["Kilometres", "Zone", "Bonus", "Make"]
    spec = f"[policies]\nfile='{data('swautoins.csv')}'\nexposure='Insured'\nclaim_count='Claims'\n"
    spec += "".join(f"[factors.{name}]\n" for name in terms)
    spec += model("times", "bailey", "frequency", terms)
    project(tmp_path, spec + model("plus", "bailey", "frequency", terms, "form='additive'"))
    found, cells = fits(tmp_path), read("swautoins.csv")
    codes, right = {n: cells[n].to_numpy() - 1 for n in terms}, "+".join(f"C({n})" for n in terms)
    line = smf.wls(f"I(Claims / Insured) ~ {right}", cells, weights=cells.Insured).fit()
    expected = {"times": poisson(f"Claims ~ {right}", cells, cells.Insured), "plus": line.predict()}
    for name, values in expected.items():
        assert predict(found[name].rates, codes, len(cells)) == pytest.approx(values, abs=1e-9)


@settings(max_examples=3)
@given(st.integers(0, 1000), st.tuples(*[st.integers(1, 5)] * 3))
def test_balance_on_generated_tables(tmp_path_factory, seed, shape):
    folder, cells = (
        tmp_path_factory.mktemp("table"),
        table(seed, (shape[0] + 2, shape[1] + 1, shape[2])),
    )
    spec = TABLE + model("times", "bailey", "frequency", ABC)
    spec += model("plus", "bailey", "frequency", ABC, "form = 'additive'")
    project(folder, spec + model("direct", "additive", "frequency", ABC), policies=cells)
    found, right = fits(folder), "C(a) + C(b) + C(c)"
    line = smf.wls(f"I(claims / exposure) ~ {right}", cells, weights=cells.exposure).fit().predict()
    curve = poisson(f"claims ~ {right}", cells, cells.exposure)
    for name, expected in {"times": curve, "plus": line, "direct": line}.items():
        assert predictions(found[name], cells) == pytest.approx(expected, abs=1e-9)


LOSSES = {
    "least_squares": lambda observed, fitted: (observed - fitted) ** 2,
    "chi_square": lambda observed, fitted: (observed - fitted) ** 2 / fitted,
    "gamma": lambda observed, fitted: observed / fitted + np.log(fitted),
}


@pytest.mark.parametrize(
    ("form", "bias"),
    [("multiplicative", bias) for bias in LOSSES]
    + [("additive", bias) for bias in list(LOSSES)[:2]],
)
def test_each_bias_function_against_an_optimiser(tmp_path, form, bias):
    cells = table(3)
    keys = f"form = '{form}'\nbias = '{bias}'"
    spec = TABLE + model("m", "bailey", "frequency", ABC, keys) + "[coverages.all]\nmodels = 'm'"
    motor = project(tmp_path, spec, policies=cells)
    design = pd.get_dummies(cells[ABC].astype(str), drop_first=True).assign(one=1).to_numpy(float)
    observed, weight = (cells.claims / cells.exposure).to_numpy(), cells.exposure.to_numpy()

    def fitted(x):
        return 0.12 * (1 + design @ x / 10 if form == "additive" else np.exp(design @ x))

    def loss(x):
        return np.average(LOSSES[bias](observed, fitted(x)), weights=weight)

    best = optimize.minimize(loss, np.zeros(design.shape[1]), jac="cs", tol=1e-13)
    assert motor.fit().models.converged[0]
    assert premiums(motor) == pytest.approx(fitted(best.x), rel=2e-6)


@pytest.mark.parametrize(
    ("terms", "gaps"), [(["a:b", "b:c"], False), (["a:b", "c"], True), (["a", "b", "twin"], True)]
)
def test_thin_data_are_treated_as_a_glm_treats_them(tmp_path, terms, gaps):
    cells = table(5)
    if gaps:
        cells.loc[(cells.a == 3) | ((cells.a == 1) & (cells.b == 1)), "claims"] = 0
    spec = TABLE + "[factors.twin]\nexpr = 'a > 1'\n" + model("glm", "glm", "frequency", terms)
    project(tmp_path, spec + model("m", "bailey", "frequency", terms), policies=cells)
    found = fits(tmp_path)
    assert found["m"].summary["converged"]
    assert [row["estimate"] for row in found["m"].coefficients] == pytest.approx(
        [row["estimate"] for row in found["glm"].coefficients], abs=1e-7
    )
    assert found["m"].warnings == [w.replace(".glm", ".m") for w in found["glm"].warnings]


def test_running_out_of_sweeps_is_reported_and_cannot_be_published(tmp_path):
    spec = TABLE + model("m", "bailey", "frequency", ABC, "max_iterations = 2")
    motor = project(tmp_path, spec + "[coverages.all]\nmodels = 'm'", policies=table(1))
    result = motor.fit()
    assert (result.models.converged[0], result.models.iterations[0]) == (False, 2)
    assert any("still moved by" in warning for warning in result.warnings)
    with pytest.raises(RatingError, match="did not converge"):
        motor.publish("2026-01-01")


@pytest.mark.parametrize("keys", ["form = 'additive'\nbias = 'chi_square'", "bias = 'gamma'"])
def test_a_cell_driven_to_zero_is_not_called_converged(tmp_path, keys):
    cells = pd.DataFrame({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "c": 0})
    cells = cells.assign(exposure=[5000, 100, 100, 100], claims=[0, 10, 10, 90])
    project(tmp_path, TABLE + model("m", "bailey", "frequency", ["a", "b"], keys), policies=cells)
    fit = fits(tmp_path)["m"]
    assert not fit.summary["converged"]
    assert any("drives some cell with no claims to 0" in warning for warning in fit.warnings)
