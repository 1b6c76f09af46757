import numpy as np
import pandas as pd
import pytest

from rating_engine import Project
from tests.support import SPEC, synthetic_policies, write_parquet

pytestmark = pytest.mark.engines

SCALES = """
[deductibles.damage]
percentages = [0, 1, 2.5]
minimum = 50
by = "area"
net_of = "20 * excess"
capped_at = 3000

[bonus_malus.ncd]
classes = 5
entry = 3
claim_free = 1
per_claim = -2
column = "ncd"
structure = { model = "frequency" }

[coverages.all]
models = ["frequency", "severity"]
deductible = { table = "damage", column = "excess" }
bonus_malus = { system = "ncd" }
"""
VIEWS = {
    "deductibles": ["level", "deductible"],
    "bonus_malus_scales": ["class"],
    "bonus_malus_history": ["period", "class"],
    "bonus_malus_classes": ["id", "period"],
    "draft_premiums": ["id"],
}


def test_deductibles_and_scales_agree_with_duckdb(places, other):
    random, book = np.random.default_rng(2), synthetic_policies()
    book["id"], book["year"] = book.id // 3, 8 + book.id % 3
    book["claims"] *= 1 + (book.id % 7 == 0)
    book["excess"] = random.choice([0, 1, 2.5], len(book))
    book["ncd"] = pd.array(random.choice([1, 2, 3, 4, 5, 9, np.nan], len(book)), "Int64")
    spec = SPEC.replace('id = "id"', 'id = "id"\nperiod = "year"\nsum_insured = "100 * power"')
    found = []
    for engine in ("duckdb", other):
        path = places.write(engine, spec + SCALES)
        write_parquet(path.with_name("policies.parquet"), book)
        (motor := Project(path)).run()
        found.append([motor.view(v).sort_values(by, ignore_index=True) for v, by in VIEWS.items()])
    for ours, theirs in zip(*found, strict=True):
        assert len(ours)
        pd.testing.assert_frame_equal(ours, theirs, check_dtype=False, rtol=1e-5)
