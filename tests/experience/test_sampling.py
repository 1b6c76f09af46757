import hashlib
import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rating_engine import InputError
from rating_engine.experience.sampling import allocate, size_for
from tests.support import SPEC, cli, project, synthetic_policies

BOOK = synthetic_policies()


def sampled(tmp_path, keys):
    return project(tmp_path, f"{SPEC}[sample]\n{keys}", policies=BOOK)


def test_a_proportion_needs_the_textbook_sample():
    # A half, within five points at 95%: 385 from a large population, and 278 from a thousand.
    assert [size_for(1, 0.1, 1.96, rows) for rows in (10**9, 1000)] == [385, 278]


@given(st.lists(st.integers(1, 10**9), min_size=1, max_size=20), st.floats(0, 1))
def test_an_allocation_is_whole_and_within_one_of_proportional(populations, share):
    size = int(share * sum(populations))
    sizes = allocate(size, populations)
    assert sum(sizes) == size
    for drawn, population in zip(sizes, populations, strict=True):
        assert abs(drawn * sum(populations) - size * population) < sum(populations)


def test_the_size_gives_the_precision_in_repeated_sampling(tmp_path):
    sampled(tmp_path, 'precision = 0.2\nconfidence = 0.9\nstrata = ["area"]')
    printed = json.loads(cli("sample", tmp_path / "motor.toml", "--json").stdout)
    assert printed["sample_design"][0]["precision"] == pytest.approx(0.2, abs=0.001)
    random, sums = np.random.default_rng(1), 0
    for stratum in printed["sample_strata"]:
        rows = BOOK.loc[BOOK.area == stratum["stratum"], ["cost", "exposure"]].to_numpy()
        draws = random.random((2000, len(rows))).argsort(axis=1)[:, : stratum["sample_size"]]
        sums += rows[draws].sum(axis=1)
    errors = sums[:, 0] / sums[:, 1] / (BOOK.cost.sum() / BOOK.exposure.sum()) - 1
    assert (abs(errors) <= 0.2).mean() == pytest.approx(0.9, abs=0.025)


def test_the_seed_decides_the_rows_and_the_models_are_fitted_on_them(tmp_path):
    motor = sampled(tmp_path / "sample", 'size = 900\nstrata = ["area"]\nseed = 7\nfit = true')
    motor.run()
    sizes = motor.view("sample_strata").set_index("stratum").sample_size
    assert sizes.to_numpy() == pytest.approx(0.3 * BOOK.groupby("area").size().to_numpy(), abs=1)
    tickets = BOOK.id.map(lambda id: hashlib.md5(f"7|{id}".encode()).hexdigest())
    drawn = BOOK[tickets.groupby(BOOK.area).rank() <= BOOK.area.map(sizes)]
    assert sorted(motor.view("sampled_policies").id) == drawn.id.tolist()
    alone = project(tmp_path / "alone", SPEC, policies=drawn).fit().coefficients
    np.testing.assert_allclose(motor.view("coefficients").estimate, alone.estimate, rtol=1e-7)
    assert motor.view("draft_premiums").premium.count() == len(BOOK)


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("size = 3001", "only 3,000 rows"),
        ("size = 10\nprecision = 0.1", "both size and precision"),
        ('strata = ["power"]', "which is numeric"),
        ('strata = ["aera"]', 'Did you mean "area"'),
    ],
)
def test_a_sample_that_cannot_be_drawn_is_refused(tmp_path, keys, message):
    with pytest.raises(InputError, match=message):
        sampled(tmp_path, keys).sample()
