import numpy as np
import pandas as pd
import pytest

from rating_engine import InputError
from rating_engine.engines.sql import Sql
from rating_engine.experience.dataset import Experience
from rating_engine.job import writing
from rating_engine.spec import load
from tests.experience.dated import DATED, losses, terms
from tests.support import project

POLICIES = pd.DataFrame({"id": range(1, 11), "year": [2022] * 5 + [2023] * 5})
CLAIMS = pd.DataFrame(
    {
        "id": [1, 1, 2, 3, 6, 7, 8],
        "cost": [100.0, 900, -50, 0, 200, 3000, -100],
        "kind": ["glass", *["tpl"] * 3, "glass", "tpl", "tpl"],
    }
)
SPEC = """
[policies]
file = "policies.parquet"
id = "id"
period = "year"
[claims]
file = "claims.parquet"
policy = "id"
amount = "cost"
[models]
frequency = { response = "frequency" }
severity = { response = "severity" }
[costs]
"""
EVERY_STEP = """
recoveries = "credit"
nil_claims = "count"
development = { 2023 = 1.5 }
inflation = 0.1
inflate_to = 2024
cap = 1000
"""


def treated(tmp_path, keys, spec=SPEC):
    return project(tmp_path, spec + keys, policies=POLICIES, claims=CLAIMS)


def test_every_step_is_shown_and_the_loads_return_what_the_models_did_not_see(tmp_path):
    motor = treated(tmp_path, EVERY_STEP)
    result = motor.run()
    steps = motor.view("cost_steps").loc[:, "recorded_cost":"modelled_cost"]
    np.testing.assert_allclose(
        steps,
        [
            [950, 50, 0, 210, 89, 1121],
            [3100, 100, 1600, 480, 3950, 1330],
            [4050, 150, 1600, 690, 4039, 2451],
        ],
    )
    whole, recovered = 2451 + 4039, 50 * 1.21 + 100 * 1.65
    rates = motor.view("draft_rate_table").set_index("model").relativity
    assert rates.to_dict() == pytest.approx(
        {
            "frequency": 0.7,
            "severity": 2451 / 4,
            "total_nil_claims": 4 / 7,
            "total_large_losses": whole / 2451,
            "total_recoveries": 1 - recovered / whole,
        }
    )
    costs = result.balance[["predicted_cost", "actual_cost"]].values[0]
    assert costs == pytest.approx([whole - recovered] * 2)
    assert "total_large_losses: base" in [step["step"] for step in motor.quote().steps]
    fitted = motor.view("draft_premiums").premium.sum()
    motor.export(tmp_path / "rates.csv", version="draft")
    motor.import_(tmp_path / "rates.csv")
    assert motor.view("draft_premiums").premium.sum() == fitted


@pytest.mark.parametrize(
    ("keys", "rejected", "count"),
    [
        ('recoveries = "credit"', ["cost is zero"], 4),
        ('nil_claims = "count"', ["cost is negative"] * 2, 5),
    ],
)
def test_recoveries_and_nil_claims_are_chosen_apart(tmp_path, keys, rejected, count):
    motor = treated(tmp_path, keys)
    motor.check()
    assert motor.view("rejects").reason.tolist() == rejected
    assert motor.view("experience").claim_count.sum() == count


def test_a_cost_on_the_policy_row_is_capped_per_claim_and_may_be_negative(tmp_path):
    policies = pd.DataFrame({"n": [2, 1, 1, 0, 1], "cost": [3000, 400, -100, -20, 0]})
    spec = f"""
    [policies]
    file = "policies.parquet"
    claim_count = "n"
    claim_amount = "cost"
    {SPEC[SPEC.index("[models]") :]}
    recoveries = "credit"
    nil_claims = "count"
    cap = 1000
    """
    motor = project(tmp_path, spec, policies=policies)
    result = motor.run()
    assert motor.view("experience").sort_values("row_id").claim_amount.tolist() == [
        2000,
        400,
        0,
        0,
        0,
    ]
    assert result.balance.predicted_cost[0] == pytest.approx(3280)
    assert not result.warnings


def test_a_year_that_is_partly_earned_is_inflated_from_the_middle_of_that_part(tmp_path):
    spec = DATED.replace("09-30", "06-30") + "[costs]\ninflation = 0.5\ninflate_to = 2025-04-01"
    policies = terms((1, "2024-01-01", "2025-01-01", None, 1))
    motor = project(tmp_path, spec, policies=policies, claims=losses((1, "2024-02-02", 100)))
    assert motor.check().cost_steps.modelled_cost[0] == pytest.approx(150, rel=0.002)


def test_each_coverage_may_have_its_own_index_and_cap(tmp_path):
    spec = (
        SPEC[: SPEC.index("[models]")]
        + """
    [coverages]
    glass = { claims = "kind = 'glass'" }
    tpl = { claims = "kind = 'tpl'" }
    [costs.coverages]
    glass = { index = { 2022 = 100, 2023 = 120, 2025 = 150 }, inflate_to = 2025 }
    tpl = { cap = 1000 }
    """
    )
    totals = treated(tmp_path, "", spec).check().cost_steps.query("period.isna()")
    assert totals.modelled_cost.tolist() == pytest.approx([4200, 150 + 250, 1900])


def test_a_quantile_cap_is_learned_from_the_training_rows_alone(tmp_path):
    treated(tmp_path, "cap_quantile = 0.75")
    with writing(load(tmp_path / "motor.toml"), "check") as job:
        whole = Experience(job)
        training, test = (whole.restrict(Sql(f"id {side} 7")) for side in ("<>", "="))

        def costs(rows):
            found = job.engine.execute(f"select claim_amount from {rows.claims()} order by 1")
            return [row["claim_amount"] for row in found]

        assert np.quantile([100, 200, 900, 3000], 0.75, method="inverted_cdf") == 900
        assert costs(whole) == [100, 200, 900, 900]
        assert costs(whole.uncapped()) == [100, 200, 900, 3000]
        assert costs(test) == [3000]
        assert costs(test.capped_like(training)) == [900]
        assert costs(test.capped_like(whole.restrict(Sql("id = 6")))) == [200]


def test_deductibles_are_fitted_before_the_cap_with_their_terms_inflated_alike(tmp_path):
    keys = """
    cap = 500
    index = { 2022 = 1, 2023 = 1, 2024 = 2 }
    inflate_to = 2024
    [deductibles.own]
    amounts = [200, 1200]
    curve = "empirical"
    net_of = 100
    """
    table = treated(tmp_path, keys).deductibles().deductibles
    ground_up = 2 * (np.array([100, 900, 200, 3000]) + 100)
    paid = [np.maximum(ground_up - amount, 0).mean() for amount in (200, 1200)]
    # Only the claims above the deductible in force were seen.
    assert (table.expected_payment / table.survival[0]).tolist() == pytest.approx(paid)


INFLATED = "inflation = 0.1\ninflate_to = 2024\n"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("cap = 1\ncap_quantile = 0.9", "both cap and cap_quantile"),
        ("inflation = 0.1", "what to inflate to"),
        (INFLATED + "index = { 2022 = 1 }", "inflate twice"),
        (
            INFLATED + '[models.x]\nresponse = "severity"\ninflation = 0.1',
            "models.x.inflation.*twice",
        ),
        (
            INFLATED + "[deductibles.x]\namounts = [1]\ntotal_inflation = 0.1",
            "deductibles.x.*twice",
        ),
        ('inflation = 0.1\ninflate_to = "soon"', 'inflate_to is "soon"'),
        ("index = { 2022 = 1, 2024 = 2 }\ninflate_to = 2024", 'no value for "2023"'),
        ("development = { 2022 = 1.1 }", 'no factor for "2023"'),
        ("development = { 2021 = 1.1, 2023 = 1.5 }", 'no factor for "2022"'),
        ("development = { 23 = 1.1 }", "Spell them alike"),
        ("coverages.x.cap = 1", "not a declared coverage"),
    ],
)
def test_costs_that_would_mislead_are_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        treated(tmp_path, keys).check()


def test_what_may_or_may_not_inflate_twice_is_a_warning(tmp_path):
    keys = """
    [models.more]
    response = "frequency"
    inflation = 0.02
    [models.damage]
    response = "damage_ratio"
    """
    warnings = " ".join(treated(tmp_path, INFLATED + keys).check().warnings)
    assert "models.more.inflation moves the number of claims" in warnings
    assert "models.damage and not their sums insured" in warnings


def test_a_new_cap_makes_the_fits_stale(tmp_path):
    treated(tmp_path, "cap = 500").fit()
    warnings = treated(tmp_path, "cap = 600").fit("frequency").warnings
    assert any('no draft until "severity" is fitted' in warning for warning in warnings)
