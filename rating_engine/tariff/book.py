"""The policies to price."""

from dataclasses import dataclass, replace

from rating_engine.engines.sources import ROW_ID, Source
from rating_engine.engines.sql import Sql, quoted, subquery
from rating_engine.job import Job
from rating_engine.spec import Spec

_OUR_COLUMNS = {"version", "pure_premium", "premium", "reason", "coverage", "tax", "run"}


@dataclass(frozen=True)
class Book:
    source: Source
    id: list[str]
    # Rows that we numbered cannot repeat.
    has_own_id: bool

    @property
    def id_comments(self) -> dict[str, str]:
        return dict.fromkeys(self.id, "The policy's id, as the book has it.")

    @property
    def keys(self) -> dict[str, Sql]:
        return {f"id_{i}": quoted(name) for i, name in enumerate(self.id)}


def has_book(spec: Spec) -> bool:
    return spec.book.has_source or spec.policies is not None


def id_names(spec: Spec) -> list[str]:
    return spec.book.id or (spec.policies.id if spec.policies else [])


def open_book(job: Job) -> Book:
    """[book], or else the source of [policies] with each policy's latest period."""
    spec = job.spec
    if not has_book(spec):
        raise spec.error("There are no policies to price. Add a [book] with a file or a table.")
    source = job.source("book" if spec.book.has_source else "policies")
    names = id_names(spec)
    source = source if names else source.numbered()
    key = "book.id" if spec.book.id or spec.book.has_source else "policies.id"
    id_columns = [source.column(name, key) for name in names or [ROW_ID]]
    for name in id_columns:
        if name.lower() in _OUR_COLUMNS:
            raise spec.error(
                f'{key} has the column "{name}", and so do the views of premiums. Rename it in '
                "a `query`."
            )
    if spec.book.where:
        source = source.filtered(source.read(spec.book.where, "book.where", "boolean"))
    if names and not spec.book.has_source and spec.policies and spec.policies.period:
        period = (
            source.bind(spec.policies.start, "policies.start", "date")
            if spec.policies.start
            else source.bind(spec.policies.period, "policies.period")
        )
        if not set(id_columns).issuperset(period.columns):
            latest = subquery("tariff/latest_period", source=source, id=id_columns, period=period)
            source = replace(source, relation=latest)
    return Book(source, id_columns, bool(names))
