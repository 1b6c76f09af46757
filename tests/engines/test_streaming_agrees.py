"""The other engines give their cells in batches too."""

import pytest

from rating_engine import Project, limits
from tests.models.methods import BOOK, model
from tests.support import synthetic_policies, write_parquet

pytestmark = pytest.mark.engines


def test_a_fit_in_batches_is_the_fit_in_memory(places, other, tmp_path, monkeypatch):
    write_parquet(path := tmp_path / "policies.parquet", synthetic_policies(500))
    spec = BOOK.replace('"policies.parquet"', f"'{path.as_posix()}'")
    spec += model("m", "glm", "frequency", ["area", "power"])
    expected = Project(places.write("duckdb", spec)).fit().coefficients
    monkeypatch.setattr(limits, "CELLS", 300)
    found = Project(places.write(other, spec)).fit()
    assert any("too many to hold in memory" in warning for warning in found.warnings)
    for column in ("estimate", "std_error"):
        assert found.coefficients[column].tolist() == pytest.approx(list(expected[column]), 1e-10)
