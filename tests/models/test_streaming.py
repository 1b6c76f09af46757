"""Cells that stay in the database give the fit that they give in memory."""

import numpy as np
import pandas as pd
import pytest

from rating_engine import limits
from rating_engine.errors import InputError
from rating_engine.models import cells, memory
from rating_engine.models.cells import StoredCells
from rating_engine.models.glm.families import FAMILIES
from tests.models.methods import BOOK, fits, model
from tests.support import SPEC, project, synthetic_policies

LINKED = [(family, family.links[0]) for family in FAMILIES.values() if family.name != "beta"]
LINKED += [(FAMILIES["poisson"], "identity"), (FAMILIES["gamma"], "inverse")]


def assert_same(found, expected):
    assert found.warnings == expected.warnings
    for row, other in zip(
        [found.summary, *found.coefficients],
        [expected.summary, *expected.coefficients],
        strict=True,
    ):
        assert row == {
            name: pytest.approx(value, 1e-11, 1e-12, nan_ok=True)
            if isinstance(value, float)
            else value
            for name, value in other.items()
        }


def assert_same_when_stored(folder, monkeypatch, most):
    held = fits(folder)
    monkeypatch.setattr(limits, "CELLS", most)
    for name, stored in fits(folder).items():
        assert isinstance(stored.glm[0].cells, StoredCells)
        assert not isinstance(held[name].glm[0].cells, StoredCells)
        assert_same(stored, held[name])
    return held


def test_every_family_gives_the_same_fit(tmp_path, monkeypatch):
    book = synthetic_policies(1500).assign(exposure=lambda rows: (rows.exposure > 0.5) / 2 + 0.5)
    book["power"] = book.power // 40
    book.loc[book.id % 3 == 0, ["claims", "cost"]] = 0
    book.loc[book.id % 7 == 0, "claims"] *= 2
    spec = BOOK + "".join(
        model(
            f"{family.name}_{link}",
            "glm",
            family.responses[0],
            ["area", "power"],
            f"family = '{family.name}'\nlink = '{link}'",
        )
        for family, link in LINKED
    )
    project(tmp_path, spec, policies=book)
    held = assert_same_when_stored(tmp_path, monkeypatch, 11)
    assert all(fit.summary["converged"] for fit in held.values())
    assert held["negative_binomial_log"].summary["theta"] < 10
    assert held["zero_inflated_poisson_log"].summary["zero_inflation"] > 0.1


def test_thin_and_aliased_levels_are_found_across_batches(tmp_path, monkeypatch):
    book = synthetic_policies(600).assign(zone=lambda rows: rows.area)
    book.loc[(book.age >= 60) | ((book.age < 25) & (book.area == "west")), "claims"] = 0
    book.loc[book.claims == 0, "cost"] = 0
    spec = BOOK + "[factors.zone]\n" + model("m", "glm", "frequency", ["age:area", "zone"])
    project(tmp_path, spec, policies=book)
    warnings = " ".join(assert_same_when_stored(tmp_path, monkeypatch, 2)["m"].warnings)
    assert all(words in warnings for words in ("pooled", "margins", "aliased"))


def test_the_size_of_a_piece_changes_nothing(motor, tmp_path, monkeypatch):
    whole = fits(tmp_path)["severity"]
    monkeypatch.setattr(cells, "_PIECE", 97)
    assert_same(fits(tmp_path)["severity"], whole)


def test_a_run_prices_alike_and_says_what_it_skips(motor, monkeypatch):
    motor.run()
    expected = motor.view("draft_premiums").sort_values("id", ignore_index=True)
    monkeypatch.setattr(limits, "CELLS", 200)
    (warning,) = [warning for warning in motor.run().warnings if "in memory" in warning]
    assert warning.startswith("models.severity: its ")
    assert set(motor.view("influence").model) == {"frequency"}
    assert set(motor.view("actual_expected").model) == {"frequency", "severity"}
    found = motor.view("draft_premiums").sort_values("id", ignore_index=True)
    np.testing.assert_allclose(found.pure_premium, expected.pure_premium, rtol=1e-12)


@pytest.mark.parametrize(
    ("method", "response", "keys"),
    [
        ("bailey", "frequency", ""),
        ("one_way", "frequency", ""),
        ("regression", "pure_premium", ""),
        ("glm", "frequency", "shrink.area = 10"),
        ("glm", "damage_ratio", ""),
    ],
)
def test_what_cannot_stream_is_refused(tmp_path, monkeypatch, method, response, keys):
    spec = BOOK.replace('id = "id"', 'id = "id"\nsum_insured = "50000"')
    spec += model("m", method, response, ["age", "area"], keys)
    motor = project(tmp_path, spec, policies=synthetic_policies(500))
    monkeypatch.setattr(limits, "CELLS", 5)
    with pytest.raises(InputError, match=r"models\.m has more than 5 cells.*list fewer terms"):
        motor.fit()


def test_the_memory_limit_decides(tmp_path):
    count = 60_000
    book = synthetic_policies(count).assign(power=pd.Series(range(count)) / count)
    models = model("m", "glm", "frequency", ["power"])
    motor = project(tmp_path, 'memory_limit = "80MB"\nthreads = 1\n' + BOOK + models, policies=book)
    assert isinstance(fits(tmp_path)["m"].glm[0].cells, StoredCells)
    with pytest.raises(InputError, match=r"more than 55,248 cells.*higher `memory_limit`"):
        motor.select("m")


def test_sizes_are_read_as_duckdb_reads_them():
    sizes = [memory.in_bytes(size) for size in ("4GB", "1.5 mib", "2KB")]
    assert sizes == [4e9, 1.5 * 2**20, 2000]


def test_as_many_cells_as_the_limit_are_held(tmp_path, monkeypatch):
    project(tmp_path, SPEC.split("[models.severity")[0], policies=synthetic_policies(500))
    monkeypatch.setattr(limits, "CELLS", 12)
    assert len(fits(tmp_path)["frequency"].glm[0].cells.weight) == 12
