"""Keeps the premiums of chosen runs, for `premium_history`."""

import json

from rating_engine.engines.sql import Sql, subquery
from rating_engine.job import Job
from rating_engine.tariff.book import Book


def _table(run: int | None) -> str:
    return f"_premiums_run_{run}"


def update(job: Job, book: Book, premiums: Sql, *, pinned: bool) -> None:
    """Keeps this run if it is pinned or the spec keeps recent runs, and lets older ones go."""
    warehouse, recent = job.warehouse, job.spec.rerate.keep
    shape = json.dumps({name: book.source.columns[name] for name in book.id})
    if pinned or recent:
        job.engine.stage(_table(job.run), subquery("tariff/kept", premiums=premiums, book=book))
        warehouse.append("_kept_runs", [{"run": job.run, "pinned": pinned, "id_columns": shape}])
    kept = sorted(warehouse.rows("_kept_runs"), key=lambda row: -row["run"])
    if not kept:
        return
    earlier = [row["run"] for row in kept if not row["pinned"] and row["run"] != job.run]
    expired = earlier[recent:]
    kept = [row for row in kept if row["run"] not in expired]
    shown = [row["run"] for row in kept if row["id_columns"] == shape]
    if hidden := [_table(row["run"]) for row in kept if row["run"] not in shown]:
        job.warn(
            "Some kept runs have other id columns than the book has now, so premium_history "
            f"cannot show them. They are in the tables {', '.join(hidden)}."
        )
    tables = {str(run): _table(run) for run in shown} or {"": "_premiums"}
    warehouse.expose("premium_history", tables, book.id_comments, id=book.id)
    for run in expired:
        job.engine.discard(_table(run))
        warehouse.delete("_kept_runs", run=run)
