import pandas as pd
import pytest

from tests.support import project

POLICIES = pd.DataFrame(
    {
        "id": [1, 2, 3, 4],
        "year": [2022, 2022, 2023, 2023],
        "years": [1, 0.5, 1, 0.5],
        "paid": [100, 50, 120, 60],
        "today": [150, 150, 150, None],
        "n": [1, 0, 1, 1],
        "cost": [100, 0, 300, 50],
    }
)
SPEC = """
[policies]
file = "policies.parquet"
id = "id"
period = "year"
exposure = "years"
premium = "paid"
claim_count = "n"
claim_amount = "cost"
[costs]
cap = 200
inflation = 0.1
inflate_to = 2024
[models]
frequency = { response = "frequency" }
severity = { response = "severity" }
[coverages.all]
models = ["frequency", "severity"]
variable_expense = 0.25
tax = 0.2
[indication]
target_loss_ratio = 0.75
"""


def test_the_change_is_the_trended_uncapped_loss_ratio_over_the_target(tmp_path):
    result = project(tmp_path, SPEC + 'premium = "today"', policies=POLICIES).tables()
    rows = result.indication
    assert rows.current_premium.tolist() == [225, 150, 375]
    assert rows.future_cost.tolist() == pytest.approx([121, 330, 451])
    assert rows.change.iloc[-1] == pytest.approx(451 / 375 / 0.75 - 1)
    assert "16.7% of the exposure has no current premium" in result.warnings[0]


def test_rates_made_for_the_target_need_no_change_once_they_are_in_force(tmp_path):
    motor = project(tmp_path, SPEC, policies=POLICIES)
    before = motor.run()
    assert before.indication.loss_ratio.iloc[-1] == pytest.approx(506 / 330)
    assert any("premium charged stands for current rates" in w for w in before.warnings)
    motor.publish("2024-01-01")
    overall = motor.tables().indication.iloc[-1]
    assert (overall.rates, overall.charged_premium) == ("version 1", 330)
    assert overall.change == pytest.approx(0, abs=1e-4)


def test_with_no_current_rates_the_user_is_told_and_the_run_goes_on(tmp_path):
    result = project(tmp_path, SPEC.replace('premium = "paid"', ""), policies=POLICIES).tables()
    assert result.indication.empty
    assert "no current rates" in result.warnings[0]
