"""Tables, rerating, quoting, and whole jobs on books too large for memory."""

from collections.abc import Iterator

import duckdb

from benchmarks.books import BOOKS, EIGHT, Book, frame, sql, write_spec
from benchmarks.timing import contender, line, race, stopwatch

MODELS = f"""
[models.frequency]
response = "frequency"
terms = {EIGHT}
[models.severity]
response = "severity"
terms = ["VehPower", "VehBrand"]
[coverages.liability]
models = ["frequency", "severity"]
fixed_expense = 20
variable_expense = 0.15
minimum_premium = 80
tax = 0.1
"""
RISK = "VehPower=6 VehAge=3 DrivAge=40 BonusMalus=50 VehBrand=B2 VehGas=Diesel Area=C Region=R12"
_COMMAND = ["-m", "rating_engine"]


def _published(book: Book) -> str:
    book.build()
    spec = str(write_spec(book, EIGHT, MODELS))
    steps = {"fit": ["fit", spec], "publish": ["publish", spec, "--effective", "2020-01-01"]}
    race({name: [*_COMMAND, *arguments] for name, arguments in steps.items()}, 1)
    return spec


def our_tables() -> dict:
    from rating_engine import pipeline  # noqa: F401  Every import, before the clock starts.
    from rating_engine.experience import tables
    from rating_engine.experience.dataset import Experience
    from rating_engine.job import writing
    from rating_engine.spec import load

    path = write_spec(BOOKS["book_10m"], EIGHT, "")
    with stopwatch() as facts, writing(load(path), "tables") as job:
        tables.build(Experience(job))
        rows = job.warehouse.rows("one_way")
    return {**facts, "costs": sorted(round(row["pure_premium"], 6) for row in rows)}


def pandas_tables() -> dict:
    import pandas  # noqa: F401

    measures = ["Exposure", "ClaimNb", "Cost"]
    with stopwatch() as facts:
        rows = frame(BOOKS["book_10m"], EIGHT, measures)
        sums = [rows.groupby(name, observed=True)[measures].sum() for name in EIGHT]
    return {**facts, "costs": sorted(round(c, 6) for s in sums for c in s.Cost / s.Exposure)}


def tables(repeats: int) -> Iterator[str]:
    BOOKS["book_10m"].build()
    own, peer = race(
        {s: contender(f"jobs:{s}_tables") for s in ("our", "pandas")}, repeats
    ).values()
    if own.facts["costs"] != peer.facts["costs"]:
        raise SystemExit("The one-way tables differ from pandas'.")
    yield line("All one-way tables, 10 million policies", "pandas groupby", own, peer)


def our_rerate(spec: str) -> dict:
    import pandas  # noqa: F401

    from rating_engine import Project
    from rating_engine.tariff import rerating  # noqa: F401

    with stopwatch() as facts:
        Project(spec).rerate()
    return facts


def copy() -> dict:
    with stopwatch() as facts, duckdb.connect(BOOKS["book_10m"].path) as connection:
        connection.execute(sql("copy", columns=["IDpol", *EIGHT]))
    return facts


def rerate(repeats: int) -> Iterator[str]:
    sides = {
        "ours": contender("jobs:our_rerate", _published(BOOKS["book_10m"])),
        "copy": contender("jobs:copy"),
    }
    own, peer = race(sides, repeats).values()
    yield line("`rerate`, 10 million policies", "copying the id and rating columns", own, peer)


def quote(repeats: int) -> Iterator[str]:
    spec = _published(BOOKS["wide_1m"])
    sides = {
        "ours": [*_COMMAND, "quote", spec, *RISK.split()],
        "imports": ["-c", "import duckdb, sqlglot"],
    }
    own, peer = race(sides, 3 * repeats).values()
    yield line("`quote`, the whole process", "importing duckdb and sqlglot", own, peer)


def scale(_: int) -> Iterator[str]:
    """Once each, since it takes minutes."""
    timings = []
    for book in (BOOKS["book_100m"], BOOKS["book_10m"]):
        book.build()
        spec = str(write_spec(book, EIGHT, MODELS, top='memory_limit = "4GB"'))
        steps = {"run": [], "publish": ["--effective", "2020-01-01"], "rerate": []}
        timings.append(race({s: [*_COMMAND, s, spec, *more] for s, more in steps.items()}, 1))
    for step in ("run", "rerate"):
        work = f"`{step}`, 100 million policies, memory limit 4 GB"
        yield line(work, "the same on 10 million", *(timing[step] for timing in timings))
