"""Dates, ages, treated costs, the sample, indices and the indication on every engine."""

import pandas as pd
import pytest

from rating_engine import Project
from tests.experience.dated import DATED, dated_book
from tests.support import write_parquet

pytestmark = pytest.mark.engines

SPEC = (
    DATED.replace("[claims]", 'split = "quarter"\n[claims]')
    + """
[costs]
recoveries = "credit"
nil_claims = "count"
development = { 2023 = 1.1, 2024 = 1.4 }
inflation = 0.05
inflate_to = 2026-01-01
cap_quantile = 0.9
[factors.age]
expr = "age_at(born, start)"
bands = [35, 55]
[factors.area]
[sample]
precision = 0.2
strata = ["area", "age"]
fit = true
[indices]
danger = { numerator = "victims", denominator = "claim_count" }
paid = { numerator = "premium * 2", denominator = "policies" }
[indication]
target_loss_ratio = 0.7
[models]
frequency = { response = "frequency", terms = ["age"] }
severity = { response = "severity", terms = ["area"] }
[bonus_malus.scale]
classes = 5
entry = 3
claim_free = 1
per_claim = -2
structure = { frequencies = [0.1, 0.3], weights = [0.5, 0.5] }
"""
)
VIEWS = [
    *("reconciliation", "rejects", "experience", "cost_steps", "one_way_indices", "indication"),
    *("sample_design", "sampled_policies", "balance", "draft_premiums", "bonus_malus_history"),
]


def results(path):
    for name, frame in dated_book().items():
        # Spark cannot read nanoseconds.
        dates = dict.fromkeys(frame.select_dtypes("datetime"), "datetime64[us]")
        write_parquet(path.parent / f"{name}.parquet", frame.astype(dates))
    motor = Project(path)
    motor.run()
    frames = {view: motor.view(view) for view in VIEWS}
    return {
        view: frame.sort_values(list(frame), key=_rounded, ignore_index=True)
        for view, frame in frames.items()
    }


def _rounded(column):
    return column.round(6) if column.dtype == float else column


def test_every_engine_earns_treats_and_samples_alike(places, other):
    expected, found = (results(places.write(engine, SPEC)) for engine in ("duckdb", other))
    for view in VIEWS:
        assert len(expected[view])
        pd.testing.assert_frame_equal(
            found[view], expected[view], check_dtype=False, rtol=1e-7, obj=view
        )
