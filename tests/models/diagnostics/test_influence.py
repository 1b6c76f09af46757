"""Leverage, residuals and tests of fit against R 4.2.2, statsmodels and closed forms."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import optimize, stats

from tests.support import SPEC, data, project, synthetic_policies

BOOK = SPEC[: SPEC.index("[models")]


def model(response, keys="", terms='["age", "area"]'):
    return f"{BOOK}[models.m]\nresponse = '{response}'\nterms = {terms}\n{keys}\n"


def banded(book):
    age = pd.cut(book.age, [0, 25, 40, 60, 99], right=False, labels=False)
    labels = np.array(["<25", "[25, 40)", "[40, 60)", ">=60"])
    return book.assign(age=age, cell="age=" + labels[age] + "; area=" + book.area)


def fitted(folder, spec, book):
    motor = project(folder, spec, policies=book)
    motor.fit()
    return motor


def test_canadian_table_matches_r(tmp_path):
    # m <- glm(Claims ~ Merit + Class + offset(log(Insured)), poisson); hatvalues(m), and so on
    spec = f"""
        [policies]
        file = '{data("cins.csv")}'
        exposure = "Insured"
        claim_count = "Claims"
        [factors.Merit]
        [factors.Class]
        [models.m]
        response = "frequency"
        terms = ["Merit", "Class"]
    """
    canada = project(tmp_path, spec)
    canada.fit()
    cells = canada.view("influence")
    assert (len(cells), cells.leverage.sum()) == (20, pytest.approx(8))
    assert cells.leverage.max() == pytest.approx(0.920990067, abs=1e-8)
    assert cells.cooks_distance.max() == pytest.approx(656.9084997, rel=1e-7)


def test_tests_of_fit_match_venables_and_ripley(tmp_path):
    spec = f"""
        factors = {{ District = {{}}, Group = {{}}, Age = {{}} }}
        [policies]
        file = '{data("MASS_Insurance.csv")}'
        exposure = "Holders"
        claim_count = "Claims"
        [models.m]
        response = "frequency"
        terms = ["District", "Group", "Age"]
    """
    insurance = project(tmp_path, spec)
    insurance.fit()
    tests = insurance.view("goodness_of_fit")
    assert tests.statistic.tolist() == pytest.approx([51.42003, 48.62933], abs=1e-5)
    assert tests.p_value.tolist() == pytest.approx(stats.chi2.sf(tests.statistic, 54))


@pytest.mark.parametrize("response", ["frequency", "severity"])
def test_policy_rows_give_the_figures_of_their_table(tmp_path, response):
    book = synthetic_policies()
    motor = fitted(tmp_path, model(response), book)
    table = banded(book).groupby(["cell", "age", "area"], as_index=False).sum()
    counts = response == "frequency"
    weight = table.exposure if counts else table.claims
    table["y"] = (table.claims if counts else table.cost) / weight
    family = sm.families.Poisson() if counts else sm.families.Gamma(sm.families.links.Log())
    scale = float(motor.view("models").dispersion[0])
    reference = smf.glm("y ~ C(age) + area", table, family=family, var_weights=weight)
    reference = reference.fit(tol=1e-13, scale=scale)
    leverage = reference.get_hat_matrix_diag(observed=False)
    cook = (reference.resid_pearson / (1 - leverage)) ** 2 * leverage / (6 * scale)
    ours = motor.view("influence").set_index("cell").loc[table.cell]
    np.testing.assert_allclose(ours.leverage, leverage, rtol=1e-5)
    np.testing.assert_allclose(ours.cooks_distance, cook, rtol=1e-4)
    np.testing.assert_allclose(ours.deviance_residual, reference.resid_deviance, atol=1e-5)
    np.testing.assert_allclose(ours.pearson_residual, reference.resid_pearson, atol=1e-5)
    assert ours.influential.tolist() == (cook > 4 / 12).tolist()


@pytest.mark.parametrize("family", ["negative_binomial", "bernoulli"])
def test_a_cell_with_many_exposures_is_still_one_cell(tmp_path, family):
    book = synthetic_policies()
    book["claims"] *= np.random.default_rng(2).choice([1, 3], len(book), p=[0.8, 0.2])
    response = "occurrence" if family == "bernoulli" else "frequency"
    motor = fitted(tmp_path, model(response, f"family = '{family}'"), book)
    cells, theta = motor.view("influence").set_index("cell"), motor.view("models").theta[0]
    assert (len(cells), cells.leverage.sum()) == (12, pytest.approx(6))
    for label, rows in banded(book).groupby("cell"):

        def loss(mu, rows=rows):
            mean = mu * rows.exposure
            if family == "bernoulli":
                return -2 * stats.bernoulli.logpmf(rows.claims > 0, mean).sum()
            return -2 * stats.nbinom.logpmf(rows.claims, theta, theta / (theta + mean)).sum()

        cell = cells.loc[label]
        most = 0.999 if family == "bernoulli" else 5
        best = optimize.minimize_scalar(loss, bounds=(0.01, most)).fun
        gain = loss(cell.expected / cell.weight) - best
        assert cell.deviance_residual**2 == pytest.approx(gain, abs=1e-5)


def test_a_cell_with_its_own_parameter_has_no_cooks_distance(tmp_path):
    spec = model("frequency", "[diagnostics]\nenvelope = 5\nrefit = true", '["area"]')
    motor = fitted(tmp_path, spec, synthetic_policies())
    cells = motor.view("influence")
    assert cells.leverage.tolist() == pytest.approx([1, 1, 1])
    assert cells.cooks_distance.isna().all()
    assert motor.view("goodness_of_fit").p_value.isna().all()
    assert "no residuals" in motor.view("warnings", stage="diagnostics").message[0]


def test_of_many_cells_the_extremes_are_kept_and_all_are_counted(tmp_path):
    book, spec = synthetic_policies(), model("frequency", terms='["area", "power"]')
    every = fitted(tmp_path / "every", spec, book).view("influence")
    motor = fitted(tmp_path / "few", spec + "[diagnostics]\ncells = 30", book)
    few, tests = motor.view("influence"), motor.view("goodness_of_fit")
    assert len(few) == 30
    for column in ("leverage", "cooks_distance"):
        assert set(every.nlargest(10, column).cell) <= set(few.cell)
    assert (tests.cells[0], tests.influential_cells[0]) == (len(every), every.influential.sum())
    assert "unreliable" in tests.note[0]


def test_the_refit_is_the_fit_without_the_flagged_cells(tmp_path):
    book = synthetic_policies()
    book.loc[(book.age >= 60) & (book.area == "south"), "claims"] *= 3
    spec = model("frequency", "[diagnostics]\nrefit = true")
    spec = spec.replace("60]", "60]\nbase = 18")
    motor = fitted(tmp_path, spec, book)
    flagged = motor.view("influence", influential=True).cell
    assert "age=>=60; area=south" in set(flagged)
    rest = banded(book)[lambda rows: ~rows.cell.isin(flagged)]
    poisson = sm.families.Poisson()
    reference = smf.glm("claims ~ C(age) + area", rest, family=poisson, exposure=rest.exposure)
    ours = motor.view("refit").dropna(subset="refit_estimate")
    np.testing.assert_allclose(ours.refit_estimate, reference.fit().params, atol=1e-6)
    assert ours.set_index("level").difference["south"] < 0


def _overdispersed(book):
    shock = np.random.default_rng(3).gamma(0.3, 1 / 0.3, len(book))
    return book.assign(claims=np.random.default_rng(4).poisson(book.exposure * shock), cost=0)


@pytest.mark.parametrize(
    ("response", "family", "change", "fits"),
    [
        ("frequency", "poisson", None, True),
        ("frequency", "poisson", _overdispersed, False),
        ("frequency", "negative_binomial", _overdispersed, True),
        ("occurrence", "bernoulli", None, True),
        ("severity", "gamma", None, True),
        ("severity", "gaussian", None, False),
    ],
)
def test_the_envelope_holds_a_true_family_and_not_a_false_one(
    tmp_path, response, family, change, fits
):
    book = synthetic_policies(1500).assign(power=lambda rows: rows.power.round())
    keys = f"family = '{family}'\n[diagnostics]\nenvelope = 39"
    motor = fitted(
        tmp_path, model(response, keys, '["age", "power"]'), (change or pd.DataFrame)(book)
    )
    assert (motor.view("envelope").outside.mean() < 0.3) == fits


def test_the_seed_decides_the_envelope(tmp_path):
    book, spec = synthetic_policies(), model("frequency", "[diagnostics]\nenvelope = 19")
    first = fitted(tmp_path, spec, book).view("envelope").upper
    shuffled = fitted(tmp_path, spec, book.sample(frac=1, random_state=1)).view("envelope").upper
    other = fitted(tmp_path, spec + "seed = 2", book).view("envelope").upper
    assert np.allclose(first, shuffled)
    assert not np.allclose(first, other)
