"""`run` and `rerate` on PostgreSQL and Spark, beside DuckDB, each from the same Parquet file.

The servers are the tests' own, on this machine. Loading the file is timed, but not their start.
"""

import importlib.util
import logging
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path

import duckdb

from benchmarks.books import BOOKS, EIGHT, sql, write_spec
from benchmarks.jobs import MODELS
from benchmarks.timing import contender, race, stopwatch

_BOOK = BOOKS["wide_1m"]
_PEERS = {"PostgreSQL": "psycopg", "Spark": "pyspark"}


def jobs(engine: str) -> dict:
    from rating_engine import Project, pipeline  # noqa: F401  Every import, before the clock starts.
    from tests.engines import servers

    logging.disable(logging.WARNING)
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        with duckdb.connect(_BOOK.path, read_only=True) as connection:
            connection.execute(sql("to_parquet", path=folder / "policies.parquet"))
        top, options = "", {}
        if engine == "PostgreSQL":
            top = f'warehouse = "{stack.enter_context(servers.postgres_server()).url()}"'
        elif engine == "Spark":
            options["spark"] = stack.enter_context(servers.spark_session(folder))
        text = write_spec(_BOOK, EIGHT, MODELS, top).read_text(encoding="utf-8")
        spec = folder / "motor.toml"
        spec.write_text(text.replace('table = "policies"', 'file = "policies.parquet"'), "utf-8")
        project = Project(spec, **options)
        with stopwatch() as run:
            project.run()
        project.publish("2020-01-01")
        with stopwatch() as rerate:
            total = project.rerate().runs.total_premium[0]
    return {"run": run["seconds"], "rerate": rerate["seconds"], "total": float(total)}


def measure(_: int) -> Iterator[str]:
    """Once each. Memory is left out, since it is the server's."""
    _BOOK.build()
    peers = [name for name, module in _PEERS.items() if importlib.util.find_spec(module)]
    timings = race({name: contender("engines:jobs", name) for name in ("DuckDB", *peers)}, 1)
    own = timings["DuckDB"].facts
    for name in peers:
        peer = timings[name].facts
        remark = f"Total premiums differ by {abs(peer['total'] - own['total']):.2f}"
        for job in ("run", "rerate"):
            times = (
                f"{peer[job]:.3g} s | {own[job]:.3g} s | {peer[job] / own[job]:.1f} times as long"
            )
            yield f"| `{job}` on {name}, 1 million policies | DuckDB | {times} | {remark} |"
