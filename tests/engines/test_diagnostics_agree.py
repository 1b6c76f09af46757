import pandas as pd
import pytest

from rating_engine import Project
from tests.support import SPEC, synthetic_policies, write_parquet

pytestmark = pytest.mark.engines

DATED = SPEC.replace('id = "id"', 'id = "id"\nperiod = "id % 2"') + "[diagnostics]\nenvelope = 3\n"
VIEWS = ["actual_expected", "association", "stability", "influence", "envelope", "selection"]


def results(places, engine):
    path = places.write(engine, DATED)
    write_parquet(path.with_name("policies.parquet"), synthetic_policies(1000))
    motor = Project(path)
    motor.fit("frequency")
    motor.select("frequency")
    return [motor.view(name) for name in VIEWS]


def test_selection_and_diagnostics_agree_with_duckdb(places, other):
    for ours, theirs in zip(results(places, "duckdb"), results(places, other), strict=True):
        assert len(ours)
        empty = ours.columns[ours.isna().all()]
        pd.testing.assert_frame_equal(
            ours.drop(columns=empty), theirs.drop(columns=empty), check_dtype=False, atol=1e-6
        )
