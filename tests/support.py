"""What tests share: real data, a synthetic book, and projects in a temporary folder."""

import io
import os
import shutil
import subprocess
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from unittest import mock

import duckdb
import numpy as np
import pandas as pd
import pytest

from rating_engine import Project
from rating_engine.cli import main
from rating_engine.job import writing
from rating_engine.spec import load

ROOT = Path(__file__).parent.parent
DATA = ROOT.parent / "shared" / "data"


def data(name):
    """The path of a file of real data, written as TOML takes it."""
    path = DATA / name
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not in ../shared/data")
    return path.as_posix()


def read(name):
    return duckdb.sql(f"from '{data(name)}'").df()


def write_parquet(path, frame):
    with duckdb.connect() as connection:
        connection.register("frame", frame)
        connection.execute("copy frame to ? (format parquet)", [str(path)])


@cache
def _empty_warehouse():
    with tempfile.TemporaryDirectory() as name:
        project(Path(name), SPEC, migrated=False)
        with writing(load(Path(name, "motor.toml")), "check") as job:
            job.warehouse.delete("_runs")
        return Path(name, "motor.duckdb").read_bytes()


def project(folder, spec, *, migrated=True, **frames):
    """Writes motor.toml, and each frame as NAME.parquet beside it.

    It starts with an empty warehouse, whose making would otherwise take much of each test.
    """
    folder.mkdir(parents=True, exist_ok=True)
    if migrated and not (warehouse := folder / "motor.duckdb").exists():
        warehouse.write_bytes(_empty_warehouse())
    for name, frame in frames.items():
        write_parquet(folder / f"{name}.parquet", frame)
    (folder / "motor.toml").write_text(spec, encoding="utf-8")
    return Project(folder / "motor.toml")


def copy_of(prepared, folder):
    """A project that was made once, copied so that a test may change it."""
    shutil.copytree(prepared, folder, dirs_exist_ok=True)
    return Project(folder / "motor.toml")


def example(name, folder):
    """A copy of a spec in examples/, with the real data where it expects them."""
    data("README.md")
    (folder / "data").symlink_to(DATA, target_is_directory=True)
    return project(folder, (ROOT / "examples" / name).read_text(encoding="utf-8"))


def query(folder, sql, *parameters):
    """Asks the warehouse in a plain DuckDB session, as an analyst would."""
    with duckdb.connect(folder / "motor.duckdb", read_only=True) as connection:
        connection.execute("set file_search_path = ?", [str(folder)])
        return connection.execute(sql, parameters).df()


def cli(*arguments, env=None, **options):
    """Runs the command in a process of its own."""
    return subprocess.run(
        [sys.executable, "-m", "rating_engine", *map(str, arguments)],
        env={**os.environ, "PYTHONPATH": str(ROOT), **(env or {})},
        **{"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True, **options},
    )


def command(*arguments):
    """As `cli`, but in this process, which is much quicker."""
    out, errors = io.StringIO(), io.StringIO()
    argv = mock.patch.object(sys, "argv", ["rating-engine", *map(str, arguments)])
    with argv, redirect_stdout(out), redirect_stderr(errors), pytest.raises(SystemExit) as stop:
        main()
    return subprocess.CompletedProcess(
        arguments, stop.value.code, out.getvalue(), errors.getvalue()
    )


def synthetic_policies(count=3000, seed=1):
    """A synthetic book with Poisson counts and gamma costs, for SPEC."""
    random = np.random.default_rng(seed)
    book = pd.DataFrame(
        {
            "id": np.arange(1, count + 1),
            "exposure": random.uniform(0.1, 1, count).round(3),
            "age": random.integers(18, 80, count),
            "area": random.choice(["north", "south", "west"], count, p=[0.5, 0.3, 0.2]),
            "power": random.uniform(40, 200, count).round(1),
        }
    )
    frequency = 0.3 * np.where(book.age < 25, 1.8, 1) * np.where(book.area == "west", 1.3, 1)
    book["claims"] = random.poisson(frequency * book.exposure)
    book["cost"] = random.gamma(2 * book.claims, 400 * np.exp(book.power / 400)).round(2)
    return book


SPEC = """
[policies]
file = "policies.parquet"
id = "id"
exposure = "exposure"
claim_count = "claims"
claim_amount = "cost"

[factors.age]
bands = [25, 40, 60]

[factors.area]

[factors.power]
numeric = true

[models.frequency]
response = "frequency"
terms = ["age", "area"]

[models.severity]
response = "severity"
terms = ["area", "power"]
"""
