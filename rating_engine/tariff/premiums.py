"""Writes a book's premiums, for the draft or for live versions, and exposes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rating_engine.engines.base import Row
from rating_engine.engines.keys import repeats
from rating_engine.engines.sql import Sql, quoted, subquery
from rating_engine.job import Job
from rating_engine.tariff.book import Book
from rating_engine.tariff.pricer import REFERRED, Pricer

_EXAMPLES = 5


@dataclass(frozen=True)
class Written:
    relation: Sql
    # Columns of `runs`.
    totals: Row
    # The commonest reasons for which a policy has no price, referrals apart.
    reasons: str


def write(
    job: Job,
    book: Book,
    pricers: Sequence[Pricer],
    prefix: str = "",
    unversioned: Sql | None = None,
) -> Written:
    """Replaces PREFIXpremiums and PREFIXcoverage_premiums, and gives the job their totals.

    The pricers' sources divide the book between them, and `unversioned` is the rest of it.
    """
    table = f"_{prefix}premiums"
    coverages = list(dict.fromkeys(name for pricer in pricers for name in pricer.tariff.coverages))
    parts = [
        (pricer.price(book.keys), list(pricer.tariff.coverages), pricer.fallbacks())
        for pricer in pricers
    ]
    fallbacks = list(dict.fromkeys(name for *_, own in parts for name in own))
    query = subquery(
        "tariff/premiums",
        parts=parts,
        unversioned=unversioned,
        book=book,
        coverages=coverages,
        fallbacks=fallbacks,
        decimals=max(pricer.tariff.decimals for pricer in pricers),
    )
    relation = job.engine.stage(table, query)
    _require_unique_ids(job, book, relation)
    for view in (f"{prefix}premiums", f"{prefix}coverage_premiums"):
        job.warehouse.expose(
            view, {"premiums": table}, book.id_comments, id=book.id, coverages=coverages
        )
    totals = job.engine.row(
        "tariff/totals", premiums=relation, referred=REFERRED, fallbacks=len(fallbacks)
    )
    fell_back = {name: totals.pop(f"fell_back_{i}") for i, name in enumerate(fallbacks)}
    job.totals.update(totals)
    job.priced = _summary(totals, fell_back, "draft" if prefix else "live")
    reasons = []
    if totals["unpriced"]:
        reasons = job.engine.rows(
            "tariff/reasons", premiums=relation, referred=REFERRED, most=_EXAMPLES
        )
    return Written(
        relation, totals, "; ".join(f"{r['reason']} ({r['policies']:,})" for r in reasons)
    )


def _summary(totals: Row, fell_back: Mapping[str, int], rates: str) -> str:
    if not totals["policies"]:
        return ""
    left = [f"{totals[kind]:,} {kind}" for kind in ("referred", "unpriced") if totals[kind]]
    summary = (
        f"Priced {totals['priced']:,} of {totals['policies']:,} policies at {rates} rates, for "
        f"{totals['total_premium'] or 0:,.2f} in all{': ' if left else ''}{', '.join(left)}."
    )
    if factors := [f"{name} ({count:,})" for name, count in fell_back.items() if count]:
        summary += (
            f" {totals['priced_by_fallback']:,} took the `unknown` or `otherwise` rate of "
            f"{', '.join(factors)}."
        )
    return summary


def clear(job: Job, prefix: str) -> None:
    """Empties premiums whose tariff is gone, and leaves the views that users depend on."""
    if f"{prefix}premiums" in job.warehouse.views():
        table = f"_{prefix}premiums"
        none = subquery("sources/filtered", source=job.engine.staged(table), condition=False)
        empty = job.engine.scratch("_no_premiums", none)
        job.engine.stage(table, subquery("sources/filtered", source=empty, condition=True))


def _require_unique_ids(job: Job, book: Book, premiums: Sql) -> None:
    keys = [quoted(key) for key in book.keys]
    if repeated := book.has_own_id and repeats(job.engine, premiums, keys):
        raise job.spec.error(
            f"The book's id ({', '.join(book.id)}) repeats in {book.source.label}: "
            f"{repeated}. A join to its premiums would multiply policies. Add the columns "
            "that tell the rows apart to book.id, or choose one row of each with book.where."
        )
