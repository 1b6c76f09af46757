import duckdb
import numpy as np
import pandas as pd
import pytest

from rating_engine import InputError
from tests.support import SPEC, data, project, query, synthetic_policies

POLICIES = pd.DataFrame(
    {
        "id": [1, 2, 3, 4, 5, 6, 7],
        "years": [1, 0.5, 0, None, 1, 1, -1],
        "age": [30, 40, 30, 30, None, 12, 30],
    }
)
CLAIMS = pd.DataFrame({"id": [1, 1, 2, 2, 5, 99], "cost": [100, 50, 0, None, 70, 30]})
WITH_CLAIMS = """
[policies]
file = "policies.parquet"
id = "id"
exposure = "years"
reject = { "too young" = "age < 16" }
[claims]
file = "claims.parquet"
policy = "id"
amount = "cost"
[factors.age]
bands = [35]
"""


def test_every_rejected_row_has_its_reason(tmp_path):
    motor = project(tmp_path, WITH_CLAIMS, policies=POLICIES, claims=CLAIMS)
    motor.check()
    rejects = motor.view("rejects")
    assert sorted(zip(rejects.source, rejects.policy, rejects.reason, strict=True)) == [
        ("claims", "2", "cost is missing"),
        ("claims", "2", "cost is not positive"),
        ("claims", "5", "its policy is rejected"),
        ("claims", "99", "claim has no policy"),
        ("policies", "3", "exposure is not positive"),
        ("policies", "4", "exposure is missing"),
        ("policies", "5", "factor age is missing"),
        ("policies", "6", "too young"),
        ("policies", "7", "exposure is not positive"),
    ]
    used = motor.view("experience").sort_values("id")
    assert used[["id", "age", "claim_count", "claim_amount"]].values.tolist() == [
        [1, "<35", 2, 150],
        [2, ">=35", 0, 0],
    ]


def test_read_equals_used_plus_rejected(tmp_path):
    lines = project(tmp_path, WITH_CLAIMS, policies=POLICIES, claims=CLAIMS).check().reconciliation
    sums = lines.groupby(["source", lines.status == "read"])[
        ["row_count", "exposure", "claim_amount"]
    ].sum()
    for is_read in (True, False):
        assert sums.loc["policies", is_read].tolist() == [7, POLICIES.years.sum(), 0]
        assert sums.loc["claims", is_read].tolist() == [6, 0, CLAIMS.cost.sum()]


def test_a_repeated_key_is_an_error_with_examples(tmp_path):
    twice = pd.concat([POLICIES, POLICIES[POLICIES.id == 2]])
    with pytest.raises(InputError, match=r'repeats in policies.parquet.*"2" \(2 rows\)'):
        project(tmp_path, WITH_CLAIMS, migrated=False, policies=twice, claims=CLAIMS).check()
    assert not (tmp_path / "motor.duckdb").exists()


def test_claims_match_on_the_period_and_on_ids_of_another_type(tmp_path):
    policies = pd.DataFrame({"id": [1.0, 1.0], "year": [2024, 2025], "years": 1, "age": 30})
    claims = pd.DataFrame({"id": [" 1"], "year": ["2025"], "cost": [10.0]})
    spec = WITH_CLAIMS.replace('id = "id"', 'id = "id"\nperiod = "year"')
    with pytest.raises(InputError, match=r"Add claims\.period"):
        project(tmp_path, spec, policies=policies, claims=claims).check()
    motor = project(tmp_path, spec.replace('amount = "cost"', 'amount = "cost"\nperiod = "year"'))
    motor.check()
    assert motor.view("experience").set_index("period").claim_amount.to_dict() == {
        "2024": 0,
        "2025": 10,
    }


def test_counts_that_disagree_with_claim_rows_are_announced(tmp_path):
    policies = pd.DataFrame({"id": [1, 2], "years": 1, "age": 30, "n": [2, 1]})
    spec = WITH_CLAIMS.replace('id = "id"', 'id = "id"\nclaim_count = "n"')
    (warning,) = project(tmp_path, spec, policies=policies, claims=CLAIMS[:2]).check().warnings
    assert "DISAGREE" in warning
    assert "overstate the cost by 50.0%" in warning


def test_motorcycles_without_exposure_are_reported(tmp_path):
    spec = f"""
    [policies]
    file = "{data("dataOhlsson.parquet")}"
    exposure = "duration"
    claim_count = "antskad"
    claim_amount = "skadkost"
    [factors.zon]
    [factors.mcklass]
    [models.frequency]
    response = "frequency"
    terms = ["zon", "mcklass"]
    [models.severity]
    response = "severity"
    terms = ["mcklass"]
    """
    motorcycles = project(tmp_path, spec)
    assert motorcycles.run().balance.ratio[0] == pytest.approx(1, abs=0.01)
    rejects = motorcycles.view("rejects", reason="exposure is not positive")
    assert (len(rejects), (rejects.claim_count > 0).sum()) == (2074, 4)
    assert (
        query(tmp_path, "select count(distinct row_id) as n from rating.draft_premiums").n[0]
        == 64_548
    )


@pytest.mark.parametrize("source", ['table = "Book Of Ours"', "query = 'from \"Book Of Ours\"'"])
def test_a_table_or_a_query_gives_the_files_result_and_is_not_changed(tmp_path, source):
    book = synthetic_policies()
    expected = project(tmp_path / "file", SPEC, policies=book).fit().coefficients
    with duckdb.connect(tmp_path / "motor.duckdb") as connection:
        connection.execute('create table "Book Of Ours" as from book')
    found = project(tmp_path, SPEC.replace('file = "policies.parquet"', source)).fit().coefficients
    np.testing.assert_allclose(found.estimate, expected.estimate, rtol=1e-10)
    pd.testing.assert_frame_equal(query(tmp_path, 'from "Book Of Ours"'), book, check_dtype=False)


def test_each_coverage_is_fitted_on_its_own_policies_and_claims(tmp_path):
    policies = pd.DataFrame({"id": [1, 2, 3, 4], "glass": [True, True, False, False]})
    claims = pd.DataFrame(
        {
            "id": [1, 1, 2, 3, 4],
            "kind": ["tpl", "glass", "glass", "glass", "fire"],
            "cost": [800, 10, 30, 99, 5],
        }
    )
    spec = """
    [policies]
    file = "policies.parquet"
    id = "id"
    [claims]
    file = "claims.parquet"
    policy = "id"
    amount = "cost"
    [models]
    tpl_n = { response = "frequency" }
    tpl_x = { response = "severity" }
    glass_n = { response = "frequency" }
    glass_x = { response = "severity" }
    [coverages]
    tpl = { models = ["tpl_n", "tpl_x"], claims = "kind = 'tpl'" }
    glass = { models = ["glass_n", "glass_x"], claims = "kind = 'glass'", holds = "glass" }
    """
    motor = project(tmp_path, spec, policies=policies, claims=claims)
    warnings = " ".join(motor.run().warnings)
    assert motor.view("draft_premiums").sort_values("id").premium.tolist() == [220, 220, 200, 200]
    assert len(motor.view("draft_coverage_premiums")) == 6
    assert "on policies that do not hold it" in warnings
    assert "belong to none of the coverages" in warnings
