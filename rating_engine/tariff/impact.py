"""What a tariff would do to the book, against another version or the premium charged now."""

from collections.abc import Sequence
from itertools import pairwise

from rating_engine.engines.base import Row
from rating_engine.engines.sources import Source
from rating_engine.engines.sql import Sql, fragment, subquery
from rating_engine.experience.factors import Factor
from rating_engine.experience.tables import in_deciles
from rating_engine.job import Job
from rating_engine.spec import Spec
from rating_engine.tariff import versions
from rating_engine.tariff.book import Book, open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import ABOVE_LOWER
from rating_engine.tariff.tariff import Term

CHARGED = "charged"
_MOVERS = 20
_EDGES = (-0.5, -0.25, -0.1, -0.05, -0.01, 0.01, 0.05, 0.1, 0.25, 0.5)


def measure(job: Job, version: int | str | None, against: int | str | None) -> None:
    """Fills the views of impact."""
    warehouse, book = job.warehouse, open_book(job)
    number = None if version is None else versions.choose(warehouse, version)
    tariff = versions.to_show(job, number)
    job.step("Pricing the book both ways")
    proposed = Pricer(tariff, book.source, number)
    source = proposed.source
    named = {part.factor.name: part.factor for part in proposed.factors}
    slopes = {name + ABOVE_LOWER for name in named}
    factors = [_banded(source, factor) for name, factor in named.items() if name not in slopes]
    keep = {**book.keys, **{f"factor_{i}": _code(source, f) for i, f in enumerate(factors)}}
    baseline, rows = _with_baseline(job, book, proposed, keep, against)
    priced = proposed.over(rows, [*keep, "current_premium"])
    changes = job.engine.scratch("_changes", subquery("tariff/changes", priced=priced, keep=keep))
    summary = job.engine.row("tariff/impact", changes=changes)
    summary |= {"proposed": versions.name_of(number), "baseline": baseline}
    if left_out := summary["policies"] - summary["compared"]:
        lost = summary["no_longer_priced"]
        job.warn(
            f"{left_out:,} of {summary['policies']:,} policies are left out of the comparison, "
            "because one side has no premium for them."
            + (f" {lost:,} of them have one now and would lose it." if lost else "")
        )
    movers = job.engine.rows("tariff/impact_movers", changes=changes, book=book, most=_MOVERS)
    warehouse.replace("_impact", [summary])
    warehouse.replace("_impact_movers", movers)
    warehouse.replace("_impact_groups", _groups(job, changes, factors))


def _code(source: Source, factor: Factor) -> Sql:
    value = source.bind(factor.expr, f"factors.{factor.name}", factor.wants)
    return fragment("factors.code", factor, value)


def _banded(source: Source, factor: Factor) -> Factor:
    if not factor.is_numeric:
        return factor
    values = subquery("tariff/factor_values", source=source.relation, code=_code(source, factor))
    return in_deciles(source.engine, factor, values)


def _with_baseline(
    job: Job, book: Book, proposed: Pricer, keep: dict[str, Sql], against: int | str | None
) -> tuple[str, Sql]:
    """The baseline's name, and the book with its premium as current_premium."""
    spec, source = job.spec, book.source
    columns = {**keep, **proposed.inputs}
    number = None if against == CHARGED else versions.choose(job.warehouse, against)
    if number is not None or against == versions.DRAFT:
        current = Pricer(versions.to_show(job, number), source, number, prefix="baseline")
        rows = subquery("tariff/baseline", priced=current.price(columns), keep=list(columns))
        return versions.name_of(number), rows
    columns["current_premium"] = _charged(spec, source, proposed.tariff.term)
    return CHARGED, subquery("sources/select", source=source.relation, columns=columns)


def _charged(spec: Spec, source: Source, term: Term) -> Sql:
    """The premium charged now, for the term that the proposed one is for."""
    if spec.book.premium:
        return source.read(spec.book.premium, "book.premium", "number")
    policies = spec.policies
    if spec.book.has_source or not (policies and policies.premium):
        raise spec.error(
            "There is nothing to compare with. Publish a version, or set book.premium to the "
            "premium charged now."
        )
    premium = source.read(policies.premium, "policies.premium", "number")
    if term != Term():
        return premium
    # A row of the experience was charged for its own exposure, and is now priced for one year.
    if policies.start and policies.end:
        start = source.read(policies.start, "policies.start", "date")
        end = source.read(policies.end, "policies.end", "date")
        years = fragment("calendar.years_between", start, end, policies.end_is_covered)
        return fragment("earning.per_year", premium, years)
    if policies.exposure:
        exposure = source.read(policies.exposure, "policies.exposure", "number")
        return fragment("earning.per_year", premium, exposure)
    return premium


def _groups(job: Job, changes: Sql, factors: Sequence[Factor]) -> list[Row]:
    """By the size of the change, with no factor, and then by each level of each factor."""
    labels = [f"{low:+.0%} to {high:+.0%}" for low, high in pairwise(_EDGES)]
    labels = [f"below {_EDGES[0]:+.0%}", *labels, f"{_EDGES[-1]:+.0%} and above"]
    sizes = Factor("", "", "banded", labels, _EDGES)
    rows = job.engine.rows(
        "tariff/impact_groups", changes=changes, sizes=sizes, factors=len(factors)
    )
    for position, row in enumerate(rows):
        factor, code = [sizes, *factors][row.pop("grouping_number")], row.pop("code")
        row["lower"], row["upper"] = factor.bounds(code)
        row.update(factor=factor.name or None, level=factor.levels[code], position=position)
    return rows
