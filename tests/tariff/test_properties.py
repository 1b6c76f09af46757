"""What must hold for any book."""

import numpy as np
import pandas as pd
import statsmodels.api as sm
import statsmodels.formula.api as smf
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import SPEC, project, synthetic_policies

SEEDS = st.integers(0, 10_000)
EDGES = st.lists(st.sampled_from([60.1, 75.3, 99.9, 120.7, 150.0]), min_size=1, unique=True).map(
    sorted
)


def pure_premiums(motor):
    motor.fit()
    return motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy()


@settings(max_examples=5)
@given(SEEDS, EDGES)
def test_sql_premiums_equal_the_models_predictions(tmp_path_factory, seed, edges):
    book = synthetic_policies(seed=seed)
    beside = [value for edge in edges for value in np.nextafter(edge, [0, edge, 999])]
    book.loc[: len(beside) - 1, "power"] = beside
    spec = SPEC.replace('["age", "area"]', '["size:area", "age"]')
    motor = project(
        tmp_path_factory.mktemp("p"),
        spec + f"[factors.size]\nexpr = 'power'\nbands = {edges}",
        policies=book,
    )
    found = pure_premiums(motor)
    book["size"] = np.searchsorted(edges, book.power, side="right")
    book["band"] = np.searchsorted([25, 40, 60], book.age, side="right")
    counts = smf.glm(
        "claims ~ C(size) * area + C(band)",
        book,
        family=sm.families.Poisson(),
        exposure=book.exposure,
    )
    claims = book[book.claims > 0]
    gamma = sm.families.Gamma(sm.families.links.Log())
    costs = smf.glm(
        "I(cost / claims) ~ area + power", claims, family=gamma, var_weights=claims.claims
    )
    exact = {"tol": 1e-14, "tol_criterion": "params"}
    expected = counts.fit(**exact).predict(book) * costs.fit(**exact).predict(book)
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@settings(max_examples=5)
@given(SEEDS, st.sampled_from([20, 30, 70]), st.sampled_from(["south", "west", "isle"]))
def test_changing_a_base_level_changes_no_premium(tmp_path_factory, seed, age, area):
    book = synthetic_policies(400, seed)  # thin enough for cells with no claims
    book.loc[book.index[book.claims == 0][:5], "area"] = "isle"
    spec = SPEC.replace('["age", "area"]', '["age:area"]')
    rebased = (
        spec.replace("[factors.age]", f"[factors.age]\nbase = {age}")
        .replace("[factors.area]", f"[factors.area]\nbase = '{area}'")
        .replace("[factors.power]", "[factors.power]\nbase = 90")
    )
    one, other = (
        project(tmp_path_factory.mktemp("p"), text, policies=book) for text in (spec, rebased)
    )
    np.testing.assert_allclose(pure_premiums(one), pure_premiums(other), rtol=1e-12)
    assert other.view("draft_rate_table", model="severity", level=area).relativity.item() == 1


@settings(max_examples=5)
@given(SEEDS, st.floats(0.05, 0.95))
def test_splitting_policies_changes_no_relativity(tmp_path_factory, seed, share):
    book = synthetic_policies(1000, seed)
    first = book.assign(exposure=book.exposure * share, claims=np.minimum(book.claims, 1))
    first["cost"] = book.cost / np.maximum(book.claims, 1)
    second = book.assign(id=-book.id)
    for column in ("exposure", "claims", "cost"):
        second[column] = book[column] - first[column]
    rates = []
    for policies in (book, pd.concat([first, second])):
        motor = project(tmp_path_factory.mktemp("p"), SPEC, policies=policies)
        motor.fit()
        rates.append(motor.view("draft_rate_table").relativity)
    np.testing.assert_allclose(*rates, rtol=1e-10)
