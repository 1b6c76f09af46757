import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rating_engine.errors import InputError
from tests.support import example, project, read

SPEC = """
[policies]
file = "policies.parquet"
id = "id"
sum_insured = "value"

[claims]
file = "claims.parquet"
policy = "id"
amount = "paid"

[factors.area]

[models.frequency]
response = "frequency"
terms = ["area"]

[models.severity]
response = "severity"
terms = ["area"]

[coverages.damage]
models = ["frequency", "severity"]
deductible = { table = "damage", column = "excess" }

[deductibles.damage]
"""


def synthetic(count=1500, excesses=(250, 500)):
    """Policies with one ground-up loss each, of a lognormal size."""
    random = np.random.default_rng(3)
    policies = pd.DataFrame(
        {
            "id": np.arange(count),
            "area": random.choice(["north", "south"], count),
            "excess": random.choice(excesses, count),
            "value": random.choice([8000.0, 20_000, 50_000], count),
        }
    )
    return policies, random.lognormal(np.where(policies.area == "north", 7, 7.3), 1).round()


def build(folder, keys, policies, paid):
    claims = pd.DataFrame({"id": policies.id, "paid": paid})
    return project(folder, SPEC + keys, policies=policies, claims=claims[claims.paid > 0])


def test_the_example_on_autoclaims(tmp_path):
    result = example("autoclaims-deductibles.toml", tmp_path).deductibles()
    claims = read("AutoClaims.parquet")
    paid, fits = claims.PAID.to_numpy(), result.claim_size_fits.set_index("name")
    sigma, _, median = stats.lognorm.fit(paid, floc=0)
    assert fits.loc["lognormal", ["mu", "sigma"]].tolist() == pytest.approx([np.log(median), sigma])
    assert fits.loc["by_moments", ["mean", "std_dev"]].tolist() == pytest.approx(
        [paid.mean(), paid.std()]
    )
    distance = stats.kstest(paid, stats.lognorm(sigma, scale=median).cdf).statistic
    assert fits.distance["lognormal"] == pytest.approx(distance, abs=5e-4)
    for row in result.deductibles.query("name == 'lognormal'").itertuples():
        own = np.maximum(paid - row.deductible, 0).sum() / paid.sum()
        assert row.empirical_relativity == pytest.approx(own, rel=1e-12)
        assert row.relativity == pytest.approx(own, abs=0.005)
    inflated = 1.06 * paid[claims.AGE >= 70]
    for row in result.deductibles.query("level == '>=70'").itertuples():
        assert row.expected_payment == pytest.approx(
            (inflated - row.deductible).clip(0, 2e4).mean()
        )
    assert result.warnings == []


def test_a_given_curve_needs_no_policies_and_the_papers_formula_warns(tmp_path):
    spec = (
        '[deductibles.paper]\namounts = [10]\nmean = 7.528\nstd_dev = 8.075\nformula = "reina_sans"'
    )
    result = project(tmp_path, spec).deductibles()
    assert result.deductibles.expected_payment.item() == pytest.approx(5.297789, abs=1e-6)
    assert "overcharges" in result.warnings[0]


def test_a_claim_that_equals_a_franchise_is_not_paid(tmp_path):
    policies, loss = synthetic()
    loss[:300] = np.resize([1000, 1000, 1000.25], 300)
    keys = 'amounts = [1000]\nkind = "franchise"\ncurve = "empirical"'
    (row,) = build(tmp_path, keys, policies, loss).deductibles().deductibles.itertuples()
    assert row.survival == pytest.approx((loss > 1000).mean(), rel=1e-12)
    assert row.relativity == pytest.approx(loss[loss > 1000].sum() / loss.sum(), rel=1e-12)


def test_a_percentage_of_the_sum_insured_with_a_minimum(tmp_path):
    policies, loss = synthetic(excesses=[2.5])
    motor = build(tmp_path, "percentages = [2.5]\nminimum = 300\nnet_of = 0", policies, loss)
    motor.run()
    (row,), fit = motor.view("deductibles").itertuples(), motor.view("claim_size_fits").iloc[0]
    money, curve = np.array([300, 500, 1250]), stats.lognorm(fit.sigma, scale=np.exp(fit.mu))
    counts = policies.value.value_counts().sort_index().to_numpy()
    paid = [curve.expect(lambda x, d=d: x - d, lb=d) for d in money]
    assert row.expected_payment == pytest.approx(np.average(paid, weights=counts))
    own = (loss - (0.025 * policies.value).clip(300)).clip(0).sum() / loss.sum()
    assert row.empirical_relativity == pytest.approx(own, rel=1e-5)
    quote = motor.quote(area="north", excess="2.50")
    assert quote.pure_premium == pytest.approx(
        loss[policies.area == "north"].mean() * row.relativity
    )


@pytest.mark.parametrize("keys", ["", 'by = "area"', 'by = "area"\ncurve = "empirical"'])
def test_claims_net_of_a_deductible_are_not_discounted_twice(tmp_path, keys):
    policies, loss = synthetic(6000)
    keys = (
        f'amounts = [0, 250, 500, 1000]\nnet_of = "excess"\ncapped_at = 6000\nlimit = 6000\n{keys}'
    )
    paid = (loss - policies.excess).clip(0, 6000)
    motor = build(tmp_path, keys, policies, paid)
    motor.run()
    assert motor.view("draft_premiums").pure_premium.sum() == pytest.approx(paid.sum(), rel=0.005)
    for excess in (0, 1000):
        quotes = [motor.quote(area=area, excess=excess).pure_premium for area in ("north", "south")]
        assert np.mean(quotes) == pytest.approx((loss - excess).clip(0, 6000).mean(), rel=0.02)


def test_an_amount_that_the_table_lacks_has_no_price(tmp_path):
    policies, loss = synthetic(excesses=(250.0, 300.0, np.nan, 1e6))
    motor = build(tmp_path, 'amounts = [250, 1e6]\ncurve = "empirical"', policies, loss)
    warnings = " ".join(motor.fit().warnings)
    premiums = motor.view("draft_premiums").merge(policies)
    assert (premiums.premium.notna() == (premiums.excess == 250)).all()
    assert set(premiums.reason.dropna()) == {
        "excess is missing",
        'excess has the unknown level "300"',
        'damage_deductible has no rate for excess at "1000000"',
    }
    assert 'set net_of = "excess"' in warnings


def test_a_version_keeps_its_deductibles(tmp_path):
    policies, loss = synthetic()
    motor = build(tmp_path, "amounts = [250, 500]", policies, loss)
    motor.run()
    motor.publish("2020-01-01")
    table = motor.view("deductibles").relativity.tolist()
    later = build(tmp_path, "amounts = [100]", policies, loss)
    later.deductibles()
    assert later.view("rate_table", term="excess").relativity.tolist() == pytest.approx(table)
    assert later.quote(area="north", excess=500).premium > 0


def test_thin_levels_and_unusable_claims_are_reported(tmp_path):
    policies, loss = synthetic(excesses=(0.0, 100.0))
    policies.loc[:9, "area"], policies.loc[20:26, "excess"] = "west", np.nan
    motor = build(tmp_path, 'amounts = [100]\nby = "area"\nnet_of = "excess"', policies, loss)
    result = motor.deductibles()
    table = result.deductibles.fillna({"level": "all"}).set_index("level").relativity
    assert table["west"] == table["all"] != table["north"]
    assert "7 of 1,500 claims are left out, because the deductible in force" in result.warnings[0]
    assert 'the levels "west" have fewer than 30 claims' in " ".join(result.warnings)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("", "needs either amounts or percentages"),
        ("amounts = [1, 1.0]", "lists a deductible twice"),
        ("amounts = [-1]", "deductibles.damage.amounts should be greater than or equal to 0"),
        ("amounts = [1]\nminimum = 5", "only applies to percentages"),
        ("amounts = [1]\nmean = 5", "needs both mean and std_dev"),
        ('amounts = [1]\nmean = 5\nstd_dev = 2\nby = "area"', "has by, which needs claims"),
        ('amounts = [1]\nby = "aera"', 'Did you mean "area"'),
        ('amounts = [1]\nnet_of = "exces"', 'net_of reads "exces".*Did you mean "excess"'),
        ("amounts = [1]\nrecorded_above = 1e9", "no claims to fit.*not above recorded_above"),
        ("amounts = [1]\ncapped_at = 1", "at least two different sizes"),
    ],
)
def test_bad_input_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        build(tmp_path, keys, *synthetic(100)).deductibles()
