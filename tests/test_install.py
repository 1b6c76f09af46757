"""What a user installs works away from the checkout. These tests need a package index."""

import subprocess
import sys

import pytest

from tests.support import ROOT

pytestmark = pytest.mark.install


def run(*arguments, cwd):
    done = subprocess.run(arguments, cwd=cwd, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    return done.stdout


def environment(folder, requirement):
    run(sys.executable, "-m", "venv", "env", cwd=folder)
    run(folder / "env/bin/pip", "install", "--quiet", requirement, cwd=folder)
    return folder / "env/bin"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_an_installed_package_runs_the_demo(tmp_path, source):
    requirement = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=ROOT)
        (requirement,) = tmp_path.glob("*.whl")
    assert "184,693 policies" in run(
        environment(tmp_path, requirement) / "rating-engine", "demo", cwd=tmp_path
    )


READ_EVERYTHING = """
import duckdb
warehouse = duckdb.connect("motor.duckdb", read_only=True)
listing = "select view_name from duckdb_views() where schema_name = 'rating'"
views = warehouse.sql(listing).fetchall()
for (view,) in views:
    warehouse.sql(f"from rating.{view} limit 5").fetchall()
print(duckdb.__version__[:3], len(views) > 10, *warehouse.sql(
    "select (select sum(premium) from rating.price_v1('policies.parquet')) = sum(premium) "
    "from rating.premiums"
).fetchone())
"""


def test_duckdb_1_4_reads_the_views_and_prices_by_macro(tmp_path, demo_folder):
    python = environment(tmp_path, "duckdb==1.4.*") / "python"
    assert run(python, "-c", READ_EVERYTHING, cwd=demo_folder).split() == ["1.4", "True", "True"]
