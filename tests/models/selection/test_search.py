"""Searches against statsmodels, which fits each candidate on the policy rows."""

import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf
from scipy import stats

from rating_engine.errors import InputError
from rating_engine.models.selection.search import Scope
from rating_engine.spec.models import with_margins
from tests.support import SPEC, cli, project, synthetic_policies

FACTORS = SPEC[: SPEC.index("[models")] + "[factors.colour]\n"
FACTORS = FACTORS.replace('id = "id"', 'id = "id"\nsum_insured = 3000')
ALL = '["age", "area", "power", "colour"]'


@pytest.fixture(scope="module")
def book():
    rows = synthetic_policies(4000)
    return rows.assign(colour=np.random.default_rng(8).choice(list("abcd"), len(rows)))


def spec(options="", response="frequency", keys="", terms=ALL):
    model = f"[models.m]\nresponse = '{response}'\nterms = {terms}\n{keys}"
    return f"{FACTORS}{model}\n[selection.m]\n{options}\n"


def reference(book, terms, response="frequency"):
    rows = book.assign(age=np.searchsorted([25, 40, 60], book.age, "right").astype(str))
    right = terms.replace(",", "+") or "1"
    if response == "frequency":
        model = smf.glm(
            f"claims ~ {right}", rows, family=sm.families.Poisson(), exposure=rows.exposure
        )
    else:
        rows, gamma = rows[rows.claims > 0], sm.families.Gamma(sm.families.links.Log())
        model = smf.glm(f"I(cost / claims) ~ {right}", rows, family=gamma, var_weights=rows.claims)
    return model.fit(tol=1e-11)


def test_few_terms_are_searched_exhaustively(tmp_path, book):
    result = project(tmp_path, spec(), policies=book).select("m", criterion="bic")
    tried = result.selection
    fits = [reference(book, terms) for terms in tried.terms]
    assert tried.terms.nunique() == len(tried) == 16
    np.testing.assert_allclose(tried.aic, [fit.aic for fit in fits], atol=1e-4, rtol=0)
    np.testing.assert_allclose(tried.bic, [fit.bic_llf for fit in fits], atol=1e-4, rtol=0)
    assert tried.index[tried.chosen].tolist() == [tried.bic.idxmin()]


def test_stepwise_keeps_what_must_stay_and_tests_each_term(tmp_path, book):
    options = "search = 'stepwise'\nkeep = ['colour']"
    result = project(tmp_path, spec(options), policies=book).select("m")
    tried, tests = result.selection, result.term_tests.set_index("term")
    assert tried.terms.str.contains("colour").all()
    assert tried[tried.accepted].move.tolist() == ["start", "- power"]
    gain = reference(book, "age,colour").deviance - reference(book, "age,area,colour").deviance
    assert tests.statistic["area"] == pytest.approx(gain, abs=1e-4)
    assert tests.p_value["area"] == pytest.approx(stats.chi2.sf(gain, 2), rel=1e-4)
    assert tests.chosen.to_dict() == {"age": True, "area": True, "power": False, "colour": True}
    assert '"colour"' in result.message


def test_an_estimated_dispersion_gives_f_tests(tmp_path, book):
    result = project(tmp_path, spec("keep = 'area'", "severity", terms="['power']"), policies=book)
    test = result.select("m").term_tests.set_index("term").loc["power"]
    larger, smaller = (reference(book, terms, "severity") for terms in ("area,power", "area"))
    statistic = (smaller.deviance - larger.deviance) / larger.scale
    assert (test.test, test.statistic) == ("F", pytest.approx(statistic, rel=1e-3))
    assert test.p_value == pytest.approx(stats.f.sf(statistic, 1, larger.df_resid), rel=1e-2)


def test_an_interaction_enters_only_with_its_margins(tmp_path, book):
    extra = np.random.default_rng(1).poisson(
        book.exposure * (book.age >= 60) * (book.area == "south")
    )
    rows = book.assign(claims=book.claims + extra)
    options = f"interactions = 3\nconsider = {ALL}\ncriterion = 'bic'"
    result = project(tmp_path, spec(options, terms="[]"), policies=rows).select("m")
    for terms in filter(None, result.selection.terms):
        model = [tuple(term.split(":")) for term in terms.split(",")]
        assert len(with_margins(model)) == len(model)
    (chosen,) = result.selection.query("chosen").itertuples()
    assert chosen.terms == "age,area,age:area"
    assert chosen.aic == pytest.approx(reference(rows, chosen.terms).aic, abs=1e-4)
    assert "margin" in result.term_tests.note[0]


@pytest.mark.parametrize(
    ("response", "family"),
    [
        ("frequency", "negative_binomial"),
        ("frequency", "zero_inflated_poisson"),
        ("occurrence", "bernoulli"),
        ("damage_ratio", "beta"),
        ("pure_premium", "tweedie"),
        ("severity", "inverse_gaussian"),
        ("severity", "gamma'\nlink = 'inverse"),
    ],
)
def test_a_candidate_has_the_criterion_of_its_own_fit(tmp_path, book, response, family):
    rows = book.assign(claims=book.claims * np.where(book.id % 7, 1, 3))
    keys = f"family = '{family}'"
    tried = project(tmp_path, spec("merge = []", response, keys), policies=rows).select("m")
    alone = project(tmp_path, spec("", response, keys, "['area', 'power']")).fit().models
    candidate = tried.selection.set_index("terms").loc["area,power"]
    assert (candidate.aic, candidate.bic) == pytest.approx((alone.aic[0], alone.bic[0]), abs=1e-3)


def test_a_family_with_no_likelihood_is_scaled_by_one_dispersion(tmp_path, book):
    motor = project(tmp_path, spec(keys="family = 'quasi_poisson'"), policies=book)
    tried, dispersion = motor.select("m").selection, motor.fit().models.dispersion[0]
    np.testing.assert_allclose(tried.aic, tried.deviance / dispersion + 2 * tried.parameters)


def test_a_term_that_repeats_another_is_dropped(tmp_path, book):
    twin = spec("search = 'stepwise'", terms="['age', 'area', 'colour']")
    result = project(tmp_path, twin, policies=book.assign(colour=book.area)).select("m")
    assert result.selection.query("chosen").terms.item() in ("age,area", "age,colour")


def test_every_hierarchical_model_is_listed_once():
    # The Dedekind number for three factors is 20, and it counts the model with no intercept.
    scope = Scope(tuple(with_margins([("a", "b", "c")])))
    assert len(set(scope.every_model(19))) == 19
    assert scope.every_model(18) is None


def test_run_searches_too_and_a_search_changes_no_rate(tmp_path, book):
    motor = project(tmp_path, spec("merge = []"), policies=book)
    motor.run()
    before, text = motor.view("draft_rate_table"), (tmp_path / "motor.toml").read_text()
    assert motor.view("selection").chosen.sum() == 1
    printed = cli("select", tmp_path / "motor.toml", "m").stdout
    assert printed.strip().endswith('[models.m]\nterms = ["age", "area"]')
    assert motor.view("draft_rate_table").equals(before)
    assert (tmp_path / "motor.toml").read_text() == text
    renamed = project(tmp_path, spec().replace("models.m", "models.n").split("[selection")[0])
    renamed.run()
    assert renamed.view("selection").empty


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("keep = ['aera']", 'selection.m.keep names "aera".*Did you mean "area"'),
        ("ordered = ['colour']", "is not searched"),
        ("[selection.n]", "not a declared model"),
        ("interactions = 4", "interactions"),
        (
            f"interactions = 3\nsearch = 'exhaustive'\nconsider = {ALL[:-1]}, 'id']\n[factors.id]",
            "too many",
        ),
    ],
)
def test_bad_options_are_refused(tmp_path, book, options, message):
    with pytest.raises(InputError, match=message):
        project(tmp_path, spec(options, terms="['age', 'area']"), policies=book).select("m")


def test_the_poisson_short_cut_agrees_with_full_fits(tmp_path, book):
    """With a level that has no claims, and an effect far from where the fit starts."""
    rows = book.assign(claims=book.claims * (book.colour != "d") * np.where(book.age < 25, 50, 1))
    options = f"consider = {ALL}\nmerge = []"
    quick, full = (
        project(tmp_path, spec(options, keys=keys, terms="[]"), policies=rows).select("m").selection
        for keys in ("", "max_iterations = 100")
    )
    assert quick.terms.tolist() == full.terms.tolist()
    np.testing.assert_allclose(quick.bic, full.bic, atol=1e-4, rtol=0)
