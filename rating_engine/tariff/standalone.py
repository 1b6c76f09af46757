"""A version as SQL that needs nothing of ours: one SELECT, or macros stored in a DuckDB file."""

from rating_engine.engines import dialects, expressions
from rating_engine.engines.sources import Kind, Source, fold
from rating_engine.engines.sql import Sql, fragment, quoted, render
from rating_engine.errors import InputError, suggest
from rating_engine.job import Job
from rating_engine.tariff import versions
from rating_engine.tariff.book import id_names
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import Tariff


def _pricer(
    job: Job, tariff: Tariff, version: int | None, relation: Sql, dialect: str = "duckdb"
) -> Pricer:
    """Over a table whose types are not known, so that any will do."""
    columns: dict[str, Kind] = dict.fromkeys(tariff.columns, "any")
    source = Source(job.warehouse.store, relation, "the tariff", columns, dialect=dialect)
    return Pricer(tariff, source, version)


def select(
    job: Job, tariff: Tariff, version: int | None, dialect: str | None, table: str | None
) -> str:
    """The id of each row of a table, or else its rating columns, with its premium."""
    dialect = dialect or "duckdb"
    if dialect not in dialects.DIALECTS:
        raise InputError(f'There is no dialect "{dialect}". {suggest(dialect, dialects.DIALECTS)}')
    spec = job.spec
    source = spec.book if spec.book.has_source else spec.policies
    try:
        relation = expressions.parse_table(table or (source and source.table) or "policies")
    except expressions.BadSql as problem:
        raise InputError(f"--table {problem}") from None
    ours = {"version", "pure_premium", "premium", "reason"}
    names = id_names(spec) or [name for name in tariff.columns if fold(name) not in ours]
    keep = {f"id_{i}": quoted(name) for i, name in enumerate(names)}
    priced = _pricer(job, tariff, version, relation, dialect).price(keep)
    return dialects.transpile(render("tariff/standalone", priced=priced, id=names), dialect)


def store_macros(job: Job, version: int, tariff: Tariff) -> None:
    store = job.warehouse.store
    if store.dialect == "duckdb":
        pricer = _pricer(job, tariff, version, fragment("stored.any_table"))
        priced = pricer.price({"whole_row": fragment("stored.whole_row")})
        store.run("engines/duckdb/price_version", name=f"price_v{version}", priced=priced)
        store_calendar(job)


def store_calendar(job: Job) -> None:
    """The macro `price`, which calls that of the version in force."""
    store = job.warehouse.store
    if store.dialect == "duckdb":
        store.run(
            "engines/duckdb/price",
            name=job.spec.schema_name,
            calendar=versions.calendar(job.warehouse),
        )
