import numpy as np
import pytest
import statsmodels.api as sm
from scipy import stats

from rating_engine import InputError
from rating_engine.experience import trends
from tests.experience.dated import DATED, dated_book, losses, terms
from tests.support import SPEC, project, synthetic_policies

INDICES = """
[indices]
per_1000 = { numerator = "claim_count", per = 1000 }
per_km = { numerator = "claim_count", denominator = "km * exposure", per = 1e6 }
per_row = { numerator = "cost", denominator = "policies" }
"""


def test_indices_are_ratios_of_sums_with_a_line_through_ordered_levels(tmp_path):
    book = synthetic_policies().assign(year=lambda b: 2018 + b.id % 7, km=lambda b: b.power * 99)
    book.loc[::10, "km"] = None
    spec = SPEC.replace('id = "id"', 'id = "id"\nperiod = "year"') + INDICES
    result = project(tmp_path, spec, policies=book).tables()
    values = result.one_way_indices.set_index(["name", "factor"]).sort_index()
    measured = book.dropna().assign(driven=book.km * book.exposure).groupby("area").sum()
    np.testing.assert_allclose(
        values.loc["per_km", "area"].value, 1e6 * measured.claims / measured.driven
    )
    np.testing.assert_allclose(
        values.loc["per_row", "area"].value, book.groupby("area").cost.mean()
    )
    by_level = result.one_way_indices.query("name == 'per_1000'").merge(
        result.one_way, on=["factor", "level"]
    )
    assert len(by_level) == len(result.one_way)
    np.testing.assert_allclose(by_level.value, 1000 * by_level.frequency)

    years = book.groupby("year")[["claims", "exposure"]].sum()
    frequency = 1000 * years.claims / years.exposure
    fit = sm.WLS(frequency, sm.add_constant(years.index), weights=years.exposure).fit()
    lines = result.index_trends.query("name == 'per_1000'").set_index("factor")
    assert lines.unit.to_dict() == {"age": "band", "power": "band", "period": "year"}
    assert lines.loc["period", ["slope", "std_error", "p_value", "r_squared"]].tolist() == (
        pytest.approx([fit.params.iloc[1], fit.bse.iloc[1], fit.pvalues.iloc[1], fit.rsquared])
    )
    np.testing.assert_allclose(values.loc["per_1000", "period"].trend, fit.fittedvalues)
    pair = result.index_correlations.query("factor == 'period' and name_2 == 'per_row'").iloc[0]
    mean_cost = book.groupby("year").cost.mean()
    assert pair.spearman == pytest.approx(stats.spearmanr(frequency, mean_cost).statistic)


def test_a_column_of_the_claims_is_summed_over_the_claims_that_are_used(tmp_path):
    book = dated_book()
    spec = DATED + '[indices.danger]\nnumerator = "victims"\ndenominator = "claim_count"'
    found = project(tmp_path, spec, **book).tables().one_way_indices.set_index("level").value
    pairs = book["claims"].merge(book["policies"]).query("cost > 0 and start <= loss_date < end")
    used = pairs[~(pairs.loss_date >= pairs.cancelled) & (pairs.loss_date <= "2024-09-30")]
    expected = used.groupby(used.loss_date.dt.year.astype(str)).victims.mean()
    assert found.to_dict() == pytest.approx(expected.to_dict())


def test_a_split_term_gives_its_column_once(tmp_path):
    policies = terms((1, "2022-07-01", "2023-07-01", None, 1)).assign(km=365)
    spec = DATED + '[indices]\na.numerator = "km"\nb.numerator = "km * earned_exposure"'
    motor = project(tmp_path, spec, policies=policies, claims=losses((1, "2023-01-01", 1)))
    assert motor.tables().one_way_indices.numerator.tolist() == pytest.approx([184, 181] * 2)


def test_an_index_of_a_measure_that_the_spec_lacks_is_refused(tmp_path):
    spec = SPEC + '[indices.loss]\nnumerator = "claim_amount"\ndenominator = "premium"'
    with pytest.raises(InputError, match=r"Add policies\.premium"):
        project(tmp_path, spec, policies=synthetic_policies(50)).tables()


def test_rank_correlations_agree_with_scipy_and_are_exact_for_a_few_levels():
    a, b = np.random.default_rng(2).integers(0, 9, (2, 30)).astype(float)
    assert trends.spearman(a, b) == pytest.approx(tuple(stats.spearmanr(a, b)))
    rising = np.arange(5.0)
    assert trends.spearman(rising, -rising) == pytest.approx((-1, 2 / 120))
    assert np.isnan(trends.spearman(rising, np.ones(5))).all()


def test_a_flat_index_has_no_trend_to_test():
    line = trends.line(np.arange(3.0), np.array([0.3, 0.1 + 0.2, 0.3]), np.ones(3))
    assert line.slope == 0
    assert np.isnan(line.p_value)
