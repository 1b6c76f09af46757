"""Writes a version as a rate manual, a table of rates, a grid of premiums or SQL."""

from collections.abc import Callable, Sequence
from pathlib import Path

from rating_engine.errors import InputError, suggest
from rating_engine.job import Job
from rating_engine.outputs import write_output
from rating_engine.tariff import document, standalone, versions
from rating_engine.tariff.tariff import Tariff

_KINDS = ("xlsx", "csv", "parquet", "sql")


def export(
    job: Job,
    output: Path | None,
    version: int | str | None,
    grid: Sequence[str],
    dialect: str | None,
    table: str | None,
) -> str:
    """The kind of file follows from its name. With no file, returns the SQL, not a message."""
    kind = output.suffix.lower().lstrip(".") if output else "sql"
    if kind not in _KINDS:
        raise InputError(f"Cannot tell what to write in {output}. {suggest(kind, _KINDS)}")
    if grid and kind == "sql":
        raise InputError("--grid needs --output, with a file that ends in .xlsx, .csv or .parquet.")
    if (dialect or table) and kind != "sql":
        raise InputError("--dialect and --table are for SQL. Remove them, or name a .sql file.")
    number = versions.choose(job.warehouse, version)
    tariff = versions.to_show(job, number, must_price=bool(grid) or kind == "sql")
    if number is None and version is None:
        job.warn("No version is live, so this export is of the draft.")
    if output is None:
        return standalone.select(job, tariff, number, dialect, table)
    if kind == "sql":
        sql = standalone.select(job, tariff, number, dialect, table)
        write_output(job.spec, output, lambda path: path.write_text(f"{sql}\n", encoding="utf-8"))
    else:
        write_output(job.spec, output, _table_writer(job, tariff, number, kind, grid))
    return f"Wrote {versions.in_prose(number)} to {output}."


def _table_writer(
    job: Job, tariff: Tariff, number: int | None, kind: str, axes: Sequence[str]
) -> Callable[[Path], None]:
    from rating_engine.tariff.manual import grid, layout, spreadsheet, writing

    if axes:
        table = grid.premiums(job, tariff, axes)
    elif kind == "xlsx":
        title = f"Rate manual: {job.spec.path.stem}, {versions.name_of(number)}"
        sheets = writing.sheets(tariff, title, _facts(job, number))
        return lambda path: spreadsheet.write_workbook(path, sheets)
    else:
        view = "draft_rate_table" if number is None else "rate_table"
        table = job.warehouse.frame(view, version=number)
        table[layout.FINGERPRINT] = document.fingerprint(versions.stored(job.warehouse, number)[0])
    return lambda path: spreadsheet.write_table(job.spec, path, kind, "Premiums", table)


def _facts(job: Job, number: int | None) -> list[str]:
    if number is None:
        return ["These rates are not published."]
    row = versions.record(job.warehouse, "versions", number)
    facts = [
        f"New business from {row['effective']}, renewals from {row['renewal_effective']}.",
        f"Published by {row['published_by']} on {row['published_at']:%Y-%m-%d}.",
        row["note"] and f"Note: {row['note']}",
        row["withdrawn_at"] and f"WITHDRAWN on {row['withdrawn_at']:%Y-%m-%d}.",
    ]
    return list(filter(None, facts))
