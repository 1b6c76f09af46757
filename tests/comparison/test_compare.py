"""Every measure against the same thing done on rows, with pandas and statsmodels."""

import hashlib
import json

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rating_engine.errors import InputError
from tests import support
from tests.models.methods import BOOK, DATED, dated_book, model
from tests.support import project

YEAR = "[factors.year]\nnumeric = true\n"
COUNTS = model("area", "one_way", "frequency", ["area"])
COUNTS += model("both", "glm", "frequency", ["age", "area"])


@pytest.fixture
def book():
    return dated_book()


def tickets(values, seed=1):
    digests = [hashlib.md5(f"split {seed}|{value}".encode()).hexdigest() for value in values]
    return np.array([int(digest[:4], 16) for digest in digests])


def poisson(formula, training, test):
    glm = smf.glm(
        f"claims ~ {formula}", training, family=sm.families.Poisson(), exposure=training.exposure
    )
    return glm.fit(tol=1e-12).predict(test, exposure=np.ones(len(test))).round(13)


def deviances(rows, predicted):
    return sm.families.Poisson().resid_dev(rows.claims, predicted * rows.exposure) ** 2


def means(rows, by, columns):
    sums = rows[columns].mul(rows.exposure, axis=0).groupby(by, observed=True).sum()
    return sums.div(rows.exposure.groupby(by, observed=True).sum(), axis=0)


def places(book, key):
    """The middle of each row's tie, as a share of its fold's exposure."""
    ties = book.exposure.groupby([book.fold, key]).sum()
    middles = (ties.groupby("fold").cumsum() - ties / 2) / ties.groupby("fold").transform("sum")
    return middles.loc[list(zip(book.fold, key, strict=True))].to_numpy()


@pytest.fixture(scope="module")
def folded(tmp_path_factory):
    """Three folds, and the book with each model's predictions from the other two."""
    book = dated_book()
    spec = DATED + COUNTS + "[comparisons.c]\nmodels = ['area', 'both']\nfolds = 3\nbins = 4"
    result = project(tmp_path_factory.mktemp("folds"), spec, policies=book).compare()
    fold = tickets(book.id) % 3  # of the policy, whatever the year
    for name, formula in (("one", "area"), ("two", "band + area")):
        book[name] = pd.concat(poisson(formula, book[fold != k], book[fold == k]) for k in range(3))
    return result, book.assign(fold=fold, observed=book.claims / book.exposure)


def test_deviance_rank_and_gap(folded):
    result, book = folded
    one, two = deviances(book, book.one), deviances(book, book.two)
    found = result.comparisons
    assert found.set_index("candidate")["rank"].to_dict() == {"both": 1, "area": 2}
    assert found.mean_deviance.tolist() == pytest.approx([two.mean(), one.mean()])
    assert found.deviance_gap.tolist() == pytest.approx([0, (one - two).mean()])
    assert found.gap_std_error[1] == pytest.approx(pd.Series(one - two).sem())


def test_gini_is_twice_the_area_above_the_lorenz_curve(folded):
    result, book = folded
    ginis = []
    for _, rows in book.groupby("fold"):
        points = rows.groupby("two")[["exposure", "claims"]].sum().cumsum()
        x, y = (np.append(0, points[column] / rows[column].sum()) for column in points)
        ginis.append(1 - 2 * np.trapezoid(y, x))
    expected = np.average(ginis, weights=book.groupby("fold").claims.sum())
    assert result.comparisons.gini[0] == pytest.approx(expected)


def test_folds_flatter_neither_cell_means_nor_a_flat_rate(tmp_path, book):
    spec = BOOK.replace("[25, 40, 60]", str(list(range(20, 80, 3))))
    spec += model("cells", "cell_mean", "frequency", ["age", "area"])
    spec += model("flat", "cell_mean", "frequency", [])
    spec += "[comparisons.c]\nmodels = ['cells', 'flat']\nfolds = 3\nrank_by = 'total_error'"
    noise = book.assign(
        id=range(len(book)), claims=book.claims.to_numpy()[::-1], cost=0, exposure=1
    )
    found = project(tmp_path, spec, policies=noise).compare().comparisons
    assert found.candidate.tolist() == ["flat", "cells"]
    assert found.gini[0] == pytest.approx(0, abs=1e-12)


def test_errors_by_year(folded):
    result, book = folded
    found = result.comparison_errors.query("sample == 'test' and candidate == 'area'")
    for row, (year, rows) in zip(found.itertuples(), book.groupby("year"), strict=True):
        cells = means(rows, [rows.fold, rows.band, rows.area], ["one", "observed"])
        error, weight = (
            cells.one - cells.observed,
            rows.groupby(["fold", "band", "area"], observed=True).exposure.sum(),
        )
        bias, variance = (
            np.average(error, weights=weight),
            float(np.cov(error, aweights=weight, ddof=0)),
        )
        assert row.period == str(year)
        assert (row.bias, row.variance, row.total_error) == pytest.approx(
            (bias, variance, np.sqrt(variance + bias**2))
        )


def test_lift_double_lift_and_balance(folded):
    result, book = folded
    lift = means(book, places(book, book.two) * 4 // 1, ["observed", "two"])
    found = result.comparison_lift.query("candidate == 'both'")
    assert found[["observed", "predicted"]].to_numpy() == pytest.approx(lift.to_numpy())
    double = means(book, places(book, book.one / book.two) * 4 // 1, ["observed", "one", "two"])
    found = result.comparison_double_lift[["observed", "predicted", "winner_predicted"]]
    assert found.to_numpy() == pytest.approx(double.to_numpy())
    ages = means(book, book.band, ["one", "observed"])
    found = result.comparison_balance.query("candidate == 'area' and factor == 'age'")
    assert found.set_index("level").ratio.to_dict() == pytest.approx(
        (ages.one / ages.observed).to_dict()
    )


def test_rolling_years_carry_each_model_to_the_year_that_it_predicts(tmp_path, book):
    spec = DATED + YEAR + model("flat", "cell_mean", "pure_premium", [])
    spec += model("inflated", "cell_mean", "pure_premium", [], "inflation = 0.1\ntrend_to = 2030")
    spec += model(
        "trended", "regression", "pure_premium", ["year"], "trend = 'year'\ntrend_to = 2030"
    )
    spec += "[comparisons.c]\nmodels = ['flat', 'inflated', 'trended']\nrolling = 1"
    errors = project(tmp_path, spec, policies=book).compare().comparison_errors
    found = errors.groupby("candidate").predicted.agg(list)
    assert errors.drop_duplicates("period")["sample"].tolist() == ["training", "test", "test"]
    cost, years = (book.groupby("year")[name].sum().to_numpy() for name in ("cost", "exposure"))
    first, second = cost[:2] / years[:2]
    assert found["flat"] == pytest.approx([first, first, cost[:2].sum() / years[:2].sum()])
    assert found["inflated"] == pytest.approx(
        [first, first * 1.1, cost[:2] @ [1.21, 1.1] / years[:2].sum()]
    )
    assert found["trended"] == pytest.approx([first, first, 2 * second - first])


def test_nothing_is_learned_from_the_test_rows(tmp_path, book):
    spec = DATED + model("shrunk", "cell_mean", "frequency", ["age", "area"], "shrinkage = true")
    spec += model(
        "quantified", "regression", "frequency", ["age", "area"], "quantify = ['age', 'area']"
    )
    spec += model("spread", "glm", "frequency", ["area"], "family = 'negative_binomial'")
    spec += "[comparisons.c]\nmodels = ['shrunk', 'quantified', 'spread']\nholdout = 0.3\nseed = 7"
    held = tickets(book.id, seed=7) < round(0.3 * 65536)
    spoilt = book.assign(claims=book.claims + 9 * (held & (book.area == "south")))
    before, after = (
        project(tmp_path, spec, policies=rows).compare().comparison_balance
        for rows in (book, spoilt)
    )
    assert before.weight[:12:3].sum() == pytest.approx(book.exposure[held].sum())
    assert after.observed.max() > 9
    assert after.predicted.tolist() == pytest.approx(before.predicted.tolist(), rel=1e-9)


def test_a_large_loss_cap_is_learned_from_the_training_rows(tmp_path, book):
    book["claims"] = book.claims.clip(upper=1)
    spec = DATED + "[costs]\ncap_quantile = 0.5\n" + model("m", "cell_mean", "severity", [])
    spec += "[comparisons.c]\nmodels = 'm'\nrolling = 2"
    (found,) = project(tmp_path, spec, policies=book).compare().comparisons.itertuples()
    training, test = (
        book.cost[(book.cost > 0) & rows] for rows in (book.year < 2023, book.year == 2023)
    )
    cap = training.quantile(0.5, interpolation="lower")
    expected = training.clip(upper=cap).mean(), test.clip(upper=cap).mean()
    assert (found.predicted, found.observed) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("response", "keys", "family"),
    [
        ("severity", "", sm.families.Gamma()),
        ("severity", "per = 'claimant'", sm.families.Gamma()),
        ("pure_premium", "", sm.families.Tweedie(var_power=1.5)),
        ("occurrence", "", sm.families.Binomial()),
    ],
)
def test_the_deviance_of_each_response(tmp_path, book, response, keys, family):
    spec = DATED + model("m", "regression" if keys else "cell_mean", response, [], keys)
    spec += "[comparisons.c]\nmodels = 'm'\nholdout = 'year = 2023'"
    found = project(tmp_path, spec, policies=book).compare().comparisons
    rows = book[book.claims > 0] if response == "severity" else book
    weight = rows.exposure if response != "severity" else rows.claims ** (0 if keys else 1)
    total, test = (
        (rows.claims > 0) * 1 if response == "occurrence" else rows.cost,
        rows.year == 2023,
    )
    mean = total[~test].sum() / weight[~test].sum()
    if response == "occurrence":
        expected = family.deviance(total[test], mean * weight[test])
    else:
        expected = family.deviance((total / weight)[test], mean, var_weights=weight[test])
    assert found.mean_deviance[0] == pytest.approx(expected / test.sum())


def test_products_and_coverages_are_pure_premiums(tmp_path, book):
    spec = DATED + COUNTS + model("cost", "one_way", "severity", ["area"])
    spec += model("direct", "one_way", "pure_premium", ["area"])
    spec += "[coverages.all]\nmodels = ['area', 'cost']\n[comparisons.c]\n"
    spec += "models = [['area', 'cost'], 'direct']\ncoverages = 'all'\nholdout = 0.5"
    found = project(tmp_path, spec, policies=book).compare().comparisons
    assert found.set_index("candidate")["rank"].to_dict() == {
        "area * cost": 1,
        "direct": 1,
        "all": 1,
    }


def test_a_row_that_one_candidate_cannot_price_is_left_out_for_all(tmp_path, book):
    book.loc[book.index[-30:], "area"] = "new"
    spec = DATED + COUNTS + model("age", "bailey", "frequency", ["age"])
    spec += model("hurried", "bailey", "frequency", ["age", "area"], "max_iterations = 1")
    spec += "[comparisons.c]\nmodels = ['age', 'area', 'hurried']\nrolling = 2"
    result = project(tmp_path, spec, policies=book).compare()
    found, lost = result.comparisons.sort_values("position"), book.exposure[-30:].sum()
    assert found.observations.tolist() == [970] * 3
    assert found.unpriced_weight.tolist() == pytest.approx([0, lost, lost])
    assert found.left_out_weight.tolist() == pytest.approx([lost] * 3)
    assert found.converged.tolist() == [True, True, False]
    assert '"area" has no price for 30 test rows' in result.warnings[0]
    assert 'no rate for area at "new"' in result.warnings[0]
    assert "hurried did not converge" in result.warnings[-1]


def test_the_command_and_what_it_leaves_alone(tmp_path, book):
    spec = DATED + COUNTS + "[coverages.all]\nmodels = 'both'\n"
    motor = project(
        tmp_path, spec + "[comparisons.c]\nmodels = 'area'\nholdout = 0.5", policies=book
    )
    motor.run()
    assert motor.view("comparisons").comparison.tolist() == ["c"]
    motor = support.project(tmp_path, spec)
    printed = json.loads(support.cli("compare", tmp_path / "motor.toml", "--json").stdout)
    assert [(row["comparison"], row["split"]) for row in printed["comparisons"]] == [
        ("frequency", "5 folds")
    ] * 2
    assert "Published" in motor.publish("2026-01-01").message


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("models = ['aera']", 'Did you mean "area"'),
        ("models = []", "nothing to compare"),
        ("models = ['area', 'area']", "twice"),
        ("models = ['area', 'cost']", "Give each response"),
        ("models = [['area', 'both']]", "not a pure premium"),
        ("models = ['cost', 'other']", "claims of another coverage"),
        ("models = 'area'\nfolds = 3\nrolling = 1", "Keep one"),
        ("models = 'area'\nholdout = 20", "Write 20% as 0.2"),
        ("models = 'area'\nrolling = true", "Write rolling = 1"),
        ("models = 'area'\nrolling = 1\nseed = 2", "no effect"),
        ("models = 'area'\npower = 1.2", "only a pure premium"),
        ("models = 'area'\nfactors = ['power']", "Give it bands"),
        ("models = 'area'\nrolling = 3", "none of the 3 periods"),
        ("models = 'area'\nholdout = 'year > 2050'", "no test rows"),
        ("models = 'area'\nholdout = 'year > 0'", "cannot fit on the training rows"),
        ("models = 'area'\nholdout = \"area = 'west'\"", "no test row that every candidate prices"),
        ("models = 'area'\nholdout = 'claims = 0'", "no claims in its test rows"),
    ],
)
def test_refusals(tmp_path, book, keys, message):
    spec = (
        DATED
        + COUNTS
        + model("cost", "glm", "severity", [])
        + model("other", "glm", "severity", [])
    )
    spec += "[coverages.x]\nmodels = 'other'\nholds = 'age > 30'\n"
    with pytest.raises(InputError, match=message):
        project(tmp_path, f"{spec}[comparisons.c]\n{keys}", policies=book).compare()
