import numpy as np
import pandas as pd
import pytest
import statsmodels.formula.api as smf
from scipy import stats

from tests.support import SPEC, project, synthetic_policies

BOOK = synthetic_policies()


@pytest.fixture(scope="module")
def tables(tmp_path_factory):
    spec = SPEC + '[tables]\ntwo_way = ["age:area"]'
    return project(tmp_path_factory.mktemp("tables"), spec, policies=BOOK).tables()


def test_one_way_matches_pandas(tables):
    found = tables.one_way.query("factor == 'area'").set_index("level")
    sums = BOOK.groupby("area")[["exposure", "claims", "cost"]].sum()
    np.testing.assert_allclose(found.frequency, sums.claims / sums.exposure)
    np.testing.assert_allclose(found.severity, sums.cost / sums.claims)
    np.testing.assert_allclose(
        found.pure_premium_relativity, found.pure_premium / found.pure_premium["north"]
    )


def test_two_way_matches_pandas_with_bands_in_order(tables):
    bands = pd.cut(BOOK.age, [0, 25, 40, 60, 200], right=False)
    np.testing.assert_allclose(
        tables.two_way.exposure, BOOK.groupby([bands, "area"]).exposure.sum()
    )
    assert tables.two_way.level_1.unique().tolist() == ["<25", "[25, 40)", "[40, 60)", ">=60"]


def test_frequency_limits_are_those_of_a_poisson_count(tables):
    rows = tables.one_way
    exact = stats.chi2.ppf([[0.025], [0.975]], [2 * rows.claim_count, 2 * rows.claim_count + 2]) / 2
    found = np.array([rows.frequency_lower, rows.frequency_upper]) * rows.exposure.to_numpy()
    np.testing.assert_allclose(found, exact, rtol=1e-3)


def test_relativity_limits_are_those_of_a_one_factor_glm(tables):
    fit = smf.poisson("claims ~ area", BOOK, exposure=BOOK.exposure).fit(disp=0)
    rows = tables.one_way.query("factor == 'area' and not is_base")
    found = rows[["frequency_relativity_lower", "frequency_relativity_upper"]]
    np.testing.assert_allclose(found, np.exp(fit.conf_int()[1:]), rtol=1e-6)


def test_severity_limits_follow_the_standard_error_of_the_mean(tmp_path):
    book = BOOK[BOOK.claims <= 1]
    row = project(tmp_path, SPEC, policies=book).tables().one_way.set_index("level").loc["west"]
    costs = book.query("area == 'west' and claims == 1").cost
    spread = np.exp(stats.norm.ppf(0.975) * costs.sem() / costs.mean())
    assert (row.severity_lower, row.severity_upper) == pytest.approx(
        (costs.mean() / spread, costs.mean() * spread)
    )


def test_a_numeric_factor_is_shown_in_bands_of_about_equal_exposure(tables):
    shares = tables.one_way.query("factor == 'power'").exposure / BOOK.exposure.sum()
    assert len(shares) == 10
    assert shares.sum() == pytest.approx(1)
    assert shares.between(0.05, 0.15).all()
