import numpy as np
import pytest

from tests.support import example, read


def test_pg16_runs_from_its_dates_with_its_negative_claims(tmp_path):
    policies, claims = read("pg16trainpol.parquet"), read("pg16trainclaim.parquet")
    result = example("pg16.toml", tmp_path).run()
    lines = result.reconciliation.groupby(["source", "status"]).sum()
    assert lines.loc["claims", "used"].row_count == len(claims) == policies.ClaimNb.sum()
    assert result.balance.actual_cost[0] == pytest.approx(claims.ClaimCharge.sum())
    assert result.balance.ratio[0] == pytest.approx(1, abs=0.001)

    # The file divides by the length of the calendar year, and rounds to two places. A term that
    # starts after February holds the next year's February, and we divide by its own year's length.
    days = (policies.EndDate - policies.BeginDate).dt.days + 1
    by_calendar = days / np.where(policies.Year == 2012, 366, 365)
    assert (abs(by_calendar - policies.Exposure) > 0.005).sum() == 2
    by_term = days / np.where(policies.Year + (policies.BeginDate.dt.month > 2) == 2012, 366, 365)
    earned = lines.loc["policies", "read"].exposure
    assert earned == pytest.approx(by_term.sum(), abs=1e-6)
    assert earned == pytest.approx(policies.Exposure.sum(), rel=0.0003)


def test_fremtpl2_balances_to_its_whole_cost_under_a_cap(tmp_path):
    claims = read("freMTPL2sev.parquet").merge(read("freMTPL2freq.parquet")[["IDpol"]])
    costs = claims.ClaimAmount
    cap = np.quantile(costs, 0.995, method="inverted_cdf")
    motor = example("fremtpl2_capped.toml", tmp_path)
    motor.fit()
    assert motor.view("cost_steps").cap.item() == cap
    load = motor.view("draft_rate_table", model="liability_large_losses").relativity.item()
    assert load == pytest.approx(costs.sum() / costs.clip(upper=cap).sum())
    assert motor.view("balance").predicted_cost.item() == pytest.approx(costs.sum(), rel=0.001)
