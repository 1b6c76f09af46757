"""Prices the book from published versions. It reads no model and no experience."""

import datetime as dt

from rating_engine.engines.sql import Sql, fragment, subquery
from rating_engine.errors import RatingError
from rating_engine.job import Job
from rating_engine.tariff import history, premiums, versions
from rating_engine.tariff.book import Book, open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import book_term

_KEPT = "The earlier premiums are kept."


def rerate(job: Job, as_of: dt.date | None, keep: bool) -> None:
    """Replaces `premiums`, unless the book looks wrong."""
    dates = versions.calendar(job.warehouse)
    date = as_of or (None if job.spec.book.start and dates.new_business else dt.date.today())
    job.totals["as_of"] = date
    if date:
        dates.require(date, renewal=dates.in_force(date) is None and bool(job.spec.book.renewal))
    book = open_book(job)
    job.step("Pricing the book")
    pricers, unversioned = _divide(job, book, dates, date)
    if any(pricer.tariff.term != book_term(job.spec) for pricer in pricers):
        job.warn(
            "[book] gives policies another term than a live version does. Each version keeps its "
            "own, so run and publish for the change to reach a price."
        )
    written = premiums.write(job, book, pricers, unversioned=unversioned)
    _require_priced(job, book, written)
    history.update(job, book, written.relation, pinned=keep)


def _divide(
    job: Job, book: Book, dates: versions.Calendar, date: dt.date | None
) -> tuple[list[Pricer], Sql | None]:
    """A pricer for the policies of each version, and the policies that have none."""
    section, source = job.spec.book, book.source

    def pricer(version: int, rows: Sql | None = None) -> Pricer:
        tariff = versions.load(job.warehouse, version)
        return Pricer(tariff, source.filtered(rows) if rows else source, version)

    by_renewal = section.renewal and dates.renewals != dates.new_business
    if date and not (by_renewal and dates.in_force(date) != dates.in_force(date, renewal=True)):
        return [pricer(dates.require(date))], None
    start = date or source.bind(str(section.start), "book.start", "date").sql
    renewal = (
        source.bind(str(section.renewal), "book.renewal", "boolean").sql if by_renewal else None
    )
    choice = fragment("calendar.in_force", dates, start, renewal)
    rows = job.engine.rows("tariff/versions_needed", source=source.relation, choice=choice)
    needed = sorted(row["version"] for row in rows if row["version"] is not None)
    if len(needed) == len(rows) == 1:
        return [pricer(needed[0])], None
    rest = subquery("tariff/unversioned", book=book, choice=choice, start=start, renewal=renewal)
    chosen = needed or [dates.new_business[0][1]]
    return [pricer(v, fragment("calendar.chooses", choice, v)) for v in chosen], rest


def _require_priced(job: Job, book: Book, written: premiums.Written) -> None:
    policies, unpriced = written.totals["policies"], written.totals["unpriced"]
    limit = job.spec.rerate.max_unpriced
    if not policies:
        raise RatingError(f"The book, {book.source.label}, has no policies to price. {_KEPT}")
    if unpriced > limit * policies:
        raise RatingError(
            f"{unpriced:,} of {policies:,} policies ({unpriced / policies:.2%}) cannot be priced, "
            f"and rerate.max_unpriced allows {limit:.2%}: {written.reasons}. Mend the book, "
            f"publish a version that prices them, or raise the limit. {_KEPT}"
        )
    if written.totals["referred"] == policies and limit < 1:
        raise RatingError(
            f"Every policy is referred. Check the columns that the rules read. {_KEPT}"
        )
    if unpriced:
        job.warn(f"{unpriced:,} of {policies:,} policies have no premium: {written.reasons}.")
