"""Dumps a small synthetic warehouse as SQL: `python -m tests.warehouse.dumping SPEC`.

Run it once for each release that changes the format, on a new spec in released/. Never rewrite the
dump of an earlier release.
"""

import shutil
import sys
import tempfile
from pathlib import Path
from unittest import mock

import duckdb
import pandas as pd

from rating_engine import Project
from rating_engine.engines.sql import literal
from tests.support import synthetic_policies


def build(spec, folder):
    """Three versions, of which the last is withdrawn, and two kept runs."""
    book = synthetic_policies(150)
    book["starts"] = pd.Timestamp("2025-01-01") + pd.to_timedelta(book.id * 3, "D")
    book["ends"] = book.starts + pd.to_timedelta(365 - book.id % 2 * 180, "D")
    book["renews"], book["paid"] = book.id % 4 > 0, 300.0
    with duckdb.connect(folder / "motor.duckdb") as connection:
        connection.execute("create table policies as from book")
    path = shutil.copy(spec, folder / "motor.toml")
    for expense, effective in ((20, "2025-01-01"), (30, "2025-07-01"), (99, "2025-09-01")):
        path.write_text(
            spec.read_text().replace("fixed_expense = 20", f"fixed_expense = {expense}")
        )
        motor = Project(path)
        motor.run()
        motor.publish(effective, note=f"Expenses of {expense}")
    motor.rerate()
    motor.withdraw(3)
    motor.rerate()


def dump(folder):
    with duckdb.connect(folder / "motor.duckdb") as connection:
        connection.execute(f"export database '{folder}/export'").fetchall()
        statements = [
            s for s in (folder / "export/schema.sql").read_text().split(";\n") if s.strip()
        ]
        tables = connection.execute(
            "select schema_name, table_name from duckdb_tables()"
        ).fetchall()
        for schema, table in tables:
            rows = connection.execute(f"from {schema}.{table}").fetchall()
            values = ", ".join(f"({', '.join(map(literal, row))})" for row in rows)
            statements += [f"INSERT INTO {schema}.{table} VALUES {values}"] if rows else []
    return "".join(f"{statement.strip().rstrip(';')};\n" for statement in statements)


if __name__ == "__main__":
    spec = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as name, mock.patch("getpass.getuser", return_value="test"):
        build(spec, Path(name))
        heading = (
            f"-- A synthetic warehouse, written from {spec.name} by tests/warehouse/dumping.py.\n"
        )
        spec.with_suffix(".sql").write_text(heading + dump(Path(name)), encoding="utf-8")
