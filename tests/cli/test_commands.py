"""The command line, as a person or a scheduler meets it."""

import json
import os
import sys

import duckdb
import pytest

from rating_engine.cli.output import BRIEF
from rating_engine.engines.warehouse import view_comments
from tests.support import SPEC, cli, command, copy_of, project, query, synthetic_policies


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checked")
    project(folder, SPEC, policies=synthetic_policies()).check()
    return folder


def test_from_a_file_to_live_premiums(tmp_path, motor):
    spec = tmp_path / "motor.toml"
    assert "Priced 3,000 of 3,000 policies" in command("run", spec).stdout
    assert "Published version 1" in command("publish", spec, "--effective", "2025-01-01").stdout
    (run,) = json.loads(command("rerate", spec, "--json").stdout)["runs"]
    total = query(tmp_path, "select sum(premium) as total from rating.premiums").total[0]
    assert (run["status"], run["total_premium"]) == ("succeeded", total)
    risk = ["age=30", "area=north", "power=90"]
    quoted = json.loads(command("quote", spec, *risk, "--json").stdout)
    assert f"The premium is {quoted['premium']:.2f}" in command("quote", spec, *risk).stdout
    assert command("quote", spec, "age=30", "area=moon", "power=90").returncode == 1
    assert {"message", "warnings"} < set(quoted)
    for name in ("check", "tables", "fit", "impact", "versions"):
        assert command(name, spec).returncode == 0
        assert "warnings" in json.loads(command(name, spec, "--json").stdout)
    for arguments in (["export", spec], ["sql", spec, "rerate"]):
        printed = json.loads(command(*arguments, "--json").stdout)
        assert printed == {"message": command(*arguments).stdout.rstrip("\n"), "warnings": []}


def test_the_terminal_asks_only_for_columns_that_the_views_have():
    for view, columns in BRIEF.items():
        assert set(columns.split()) <= set(view_comments(view)), view


def test_sql_prints_statements_that_run_and_changes_nothing(tmp_path, motor):
    script = command("sql", tmp_path / "motor.toml", "fit").stdout
    assert not (tmp_path / "motor.duckdb").exists()
    assert "-- models/cells.sql" in script
    with duckdb.connect() as connection:
        connection.execute("create schema rating")
        connection.execute(script).fetchall()
        assert connection.sql("from rating._draft_premiums").shape[0] == 3000


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        (
            "exposure =",
            "exposur =",
            'policies.exposur is not a key of the spec. Did you mean "exposure"?',
        ),
        (
            "[factors.age]",
            "[factors.age]\nexpr = 'agee'",
            'factors.age reads "agee", which policies.parquet does not have. Did you mean "age"?',
        ),
        ("policies.parquet", "policy.parquet", 'Did you mean "policies.parquet"?'),
        ('"area", "power"', '"area", "pwr"', 'models.severity.terms names "pwr"'),
        ("[25, 40, 60]", "[40, 25]", "factors.age has bands that do not rise"),
        ("[25, 40, 60]", "[25, 40", "is not valid TOML"),
        ("[factors.area]", "[factors.area]\nbase = 'nort'", 'Did you mean "north"?'),
        ('"exposure"', '"exposure; drop table x"', "must be one piece of SQL"),
        ('"exposure"', '"area"', "policies.exposure must be a number"),
        ('"exposure"', '"random()"', "gives another value on each run"),
        ('"frequency"\n', '"frequency"\nfamily = "poison"\n', 'Did you mean "poisson"?'),
    ],
)
def test_a_bad_spec_gets_one_message_and_leaves_the_warehouse_alone(
    tmp_path, checked, old, new, message
):
    copy_of(checked, tmp_path)
    spec, before = tmp_path / "motor.toml", query(tmp_path, "from rating.runs")
    spec.write_text(SPEC.replace(old, new))
    done = command("run", spec)
    assert (done.returncode, done.stdout) == (2, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("motor.toml")
    assert message in line
    assert query(tmp_path, "from rating.runs").equals(before)


@pytest.mark.parametrize("name", ["rerate", "versions", "quote"])
def test_a_command_that_needs_a_warehouse_makes_none(tmp_path, motor, name):
    done = command(name, tmp_path / "motor.toml")
    assert (done.returncode, "rating-engine run" in done.stderr) == (2, True)
    assert not (tmp_path / "motor.duckdb").exists()


def test_a_quote_loads_no_numerical_library(tmp_path, motor):
    motor.fit()
    risk = ["age=30", "area=north", "power=90"]
    done = cli("quote", tmp_path / "motor.toml", *risk, env={"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.split("|")[-1].strip() for line in done.stderr.splitlines()}
    assert done.returncode == 0
    assert "duckdb" in imported
    assert not imported & {"numpy", "pandas", "scipy", "openpyxl", "plotly"}


@pytest.mark.skipif(sys.platform == "win32", reason="needs a pseudo-terminal")
def test_a_terminal_sees_progress(tmp_path, motor):
    ours, theirs = os.openpty()
    cli("check", tmp_path / "motor.toml", stderr=theirs, env={"TERM": "xterm"})
    os.close(theirs)
    assert b"Reading the policies" in os.read(ours, 4096)
    os.close(ours)
