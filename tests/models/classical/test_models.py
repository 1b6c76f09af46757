"""Cell means, one-way relativities and the additive model, against pandas and statsmodels."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf

from rating_engine.errors import InputError
from tests.models.methods import BOOK, TABLE, banded, cins, fits, model, premiums, table
from tests.support import project, synthetic_policies

TERMS = ["age", "area"]


@pytest.fixture
def book():
    return banded(synthetic_policies())


def fitted(folder, book, method, keys=""):
    motor = project(folder, BOOK + model("m", method, "pure_premium", TERMS, keys), policies=book)
    return motor, motor.fit()


def mean_by(book, by, of="cost", over="exposure"):
    groups = book.groupby(by, observed=True)
    return (groups[of].transform("sum") / groups[over].transform("sum")).to_numpy()


def test_cell_means_and_their_flags(tmp_path, book):
    motor, result = fitted(tmp_path, book, "cell_mean", "full_credibility = 50")
    assert premiums(motor) == pytest.approx(mean_by(book, ["band", "area"]), rel=1e-12)
    claims = book.groupby(["band", "area"], observed=True).claims.sum()
    cells = motor.view("classical_cells")
    assert cells.cell.tolist() == [f"age={age}; area={area}" for age, area in claims.index]
    assert cells.is_credible.tolist() == (claims >= 50).tolist()
    assert any(f"{(claims < 50).sum()} of its 12 cells" in warning for warning in result.warnings)


def test_buhlmann_straub(tmp_path, book):
    motor, _ = fitted(tmp_path, book, "cell_mean", "shrinkage = true")
    groups = book.groupby(["band", "area"], observed=True)
    weight, own = groups.exposure.sum(), groups.cost.sum() / groups.exposure.sum()
    gaps = book.cost / book.exposure - mean_by(book, ["band", "area"])
    within = (book.exposure * gaps**2).sum() / (len(book) - 12)
    between = (weight * (own - np.average(own, weights=weight)) ** 2).sum() - 11 * within
    between /= weight.sum() - (weight**2).sum() / weight.sum()
    z = weight / (weight + within / between)
    expected = z * own + (1 - z) * np.average(own, weights=z)
    assert 0 < z.min() < z.max() < 1
    assert motor.view("classical_cells").credibility.tolist() == pytest.approx(z.tolist())
    assert premiums(motor) == pytest.approx(expected.to_numpy()[groups.ngroup()], rel=1e-11)
    assert premiums(motor) @ book.exposure == pytest.approx(book.cost.sum())


def test_shrinking_a_table_with_one_row_in_each_cell(tmp_path):
    terms, keys = ["Merit", "Class"], "shrinkage = true"
    counts = project(tmp_path, cins() + model("m", "cell_mean", "frequency", terms, keys))
    counts.fit()
    cells = counts.view("classical_cells")
    mean, weight = np.average(cells.observed, weights=cells.weight), cells.weight
    between = (weight * (cells.observed - mean) ** 2).sum() - 19 * mean
    between /= weight.sum() - (weight**2).sum() / weight.sum()
    assert cells.credibility.tolist() == pytest.approx(list(weight / (weight + mean / between)))
    with pytest.raises(InputError, match="one row in each cell"):
        project(tmp_path, cins() + model("m", "cell_mean", "severity", terms, keys)).fit()


def test_cells_that_do_not_differ_are_all_priced_at_the_mean(tmp_path):
    cells = table(1).assign(exposure=100.0, claims=10)
    spec = TABLE + model("m", "cell_mean", "frequency", ["a", "b", "c"], "shrinkage = true")
    project(tmp_path, spec, policies=cells)
    fit = fits(tmp_path)["m"]
    assert fit.tables["_classical_cells"].fitted.tolist() == pytest.approx([0.1] * 24)
    assert "no more than chance" in fit.warnings[0]


def test_one_way_relativities_multiply_the_mean(tmp_path, book):
    motor, _ = fitted(tmp_path, book, "one_way")
    mean = book.cost.sum() / book.exposure.sum()
    expected = mean_by(book, "band") * mean_by(book, "area") / mean
    assert premiums(motor) == pytest.approx(expected, rel=1e-12)
    areas = book.assign(expected=expected * book.exposure).groupby("area").sum(numeric_only=True)
    levels = motor.view("classical_levels", factor="area")
    assert levels.imbalance.tolist() == pytest.approx(list(areas.expected / areas.cost - 1))
    assert levels.relativity.tolist() == pytest.approx(list(areas.cost / areas.exposure / mean))
    cells = motor.view("classical_cells")
    assert cells.difference @ cells.weight == pytest.approx(book.cost.sum() - areas.expected.sum())


def test_one_way_balanced_on_a_factor(tmp_path, book):
    motor, _ = fitted(tmp_path, book, "one_way", "balance_on = 'area'")
    by_age = mean_by(book, "band")
    expected = by_age * mean_by(book.assign(others=by_age * book.exposure), "area", over="others")
    assert premiums(motor) == pytest.approx(expected, rel=1e-12)
    imbalance = (
        motor.view("classical_levels").groupby("factor").imbalance.agg(lambda x: max(abs(x)))
    )
    assert imbalance["area"] < 1e-12 < 1e-4 < imbalance["age"]


def test_one_way_counts_twice_what_two_factors_share_and_says_so(tmp_path):
    spec = (
        TABLE + "[factors.twin]\nexpr = 'a'\n" + model("m", "one_way", "frequency", ["a", "twin"])
    )
    project(tmp_path, spec, policies=table(1))
    fit = fits(tmp_path)["m"]
    assert fit.rates.terms[0].rates == fit.rates.terms[1].rates
    assert "of the total that it was fitted on" in fit.warnings[0]


def test_additive_differentials_sum_to_zero_and_balance(tmp_path, book):
    motor, _ = fitted(tmp_path, book, "additive")
    line = smf.wls("I(cost / exposure) ~ band + area", book, weights=book.exposure).fit()
    assert premiums(motor) == pytest.approx(line.predict(), rel=1e-11)
    levels = motor.view("classical_levels").set_index("level")
    assert levels.imbalance.abs().max() < 1e-12
    assert (levels.differential * levels.weight).groupby(levels.factor).sum().abs().max() < 1e-7
    parts = [levels.differential[book[name].astype(str)].to_numpy() for name in ("band", "area")]
    assert book.cost.sum() / book.exposure.sum() + sum(parts) == pytest.approx(line.predict())


def test_a_negative_additive_cell_is_not_priced(tmp_path):
    cells = pd.DataFrame({"a": [0, 0, 1, 1], "b": [0, 1, 0, 1], "c": 0, "exposure": 100.0})
    spec = TABLE + model("m", "additive", "frequency", ["a", "b"]) + "[coverages.x]\nmodels = 'm'"
    motor = project(tmp_path, spec, policies=cells.assign(claims=[1, 2, 2, 90]))
    motor.fit()
    assert np.isnan(premiums(motor)).tolist() == [True, False, False, False]


@pytest.mark.parametrize("method", ["cell_mean", "one_way", "additive", "bailey", "regression"])
def test_a_level_with_no_claims_is_never_nearly_free(tmp_path, book, method):
    book.loc[:39, ["area", "claims", "cost"]] = "east", 0, 0.0
    motor, result = fitted(tmp_path, book, method)
    assert premiums(motor)[:40].min() > 0.5 * book.cost.sum() / book.exposure.sum()
    assert any("no claims at" in warning and "east" in warning for warning in result.warnings)


@pytest.mark.parametrize("method", ["cell_mean", "one_way", "additive", "bailey", "regression"])
@pytest.mark.parametrize("unknown", [False, True])
def test_a_level_with_no_exposure_is_priced_only_as_unknown(tmp_path, book, method, unknown):
    spec = BOOK.replace("[factors.area]", "[factors.area]\n" + "unknown = 'south'" * unknown)
    keys = "where = \"area <> 'west'\"\nprice_outside = true"
    motor = project(
        tmp_path, spec + model("m", method, "pure_premium", ["area"], keys), policies=book
    )
    motor.fit()
    expected = mean_by(book, "area").copy()
    expected[book.area == "west"] = expected[book.area == "south"][0] if unknown else np.nan
    assert premiums(motor) == pytest.approx(expected, nan_ok=True)


def test_with_no_terms_every_method_gives_the_mean(tmp_path, book):
    methods = ["cell_mean", "one_way", "additive", "bailey", "regression"]
    motor = project(
        tmp_path, BOOK + "".join(model(m, m, "severity", []) for m in methods), policies=book
    )
    motor.fit()
    means = motor.view("draft_rate_table").relativity.tolist()
    assert means == pytest.approx([book.cost.sum() / book.claims.sum()] * 5)


@pytest.mark.parametrize(
    ("method", "terms", "keys", "message"),
    [
        ("bailey", TERMS, "family = 'gamma'", '`family`, which the method "bailey" does not read'),
        ("glm", TERMS, "bias = 'balance'", 'choose a method that does: "bailey"'),
        ("additive", TERMS, "max_iterations = 5", '"glm", "bailey"'),
        ("one_way", TERMS, "shrinkage = true", "does not read"),
        ("one_way", TERMS, "balance_on = 'power'", "must be one of its terms"),
        ("one_way", ["age:area"], "", "takes each factor alone"),
        ("bailey", TERMS, "form = 'additive'\nbias = 'gamma'", "multiplicative only"),
        ("bailey", ["power"], "", "needs levels"),
        ("cell_mean", TERMS, "where = 'age > 200'", "no claims to be fitted on"),
        ("regression", TERMS, "shift = 1", 'only with transform = "log"'),
        ("regression", TERMS, "per = 'claimant'", 'only with response = "severity"'),
        ("regression", TERMS, "transform = 'log'", "State a `shift`"),
        ("regression", ["power"], "quantify = 'power'", "a number already"),
        ("regression", TERMS, "where = 'age > 200'", "no rows to be fitted on"),
        ("regression", TERMS, "signs = { aera = '+' }", 'Its terms are "intercept", "age"'),
        ("regression", TERMS, "signs = { area = { north = '+' } }", "the base of area"),
        ("regression", TERMS, "signs = { area = { wets = '+' } }", 'Did you mean "west"'),
        ("regression", TERMS, "signs = { area = 'up' }", "signs.area"),
    ],
)
def test_refusals(tmp_path, book, method, terms, keys, message):
    with pytest.raises(InputError, match=message):
        project(
            tmp_path, BOOK + model("m", method, "pure_premium", terms, keys), policies=book
        ).fit()
