"""Reads a manual into the draft, with the checks of `publish`."""

import hashlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from rating_engine import limits
from rating_engine.engines import expressions
from rating_engine.engines.sources import fold
from rating_engine.errors import InputError, listed
from rating_engine.job import Job
from rating_engine.tariff import draft, validating
from rating_engine.tariff.book import has_book
from rating_engine.tariff.manual import lines, listing, origins, reading
from rating_engine.tariff.rates import ABOVE_LOWER
from rating_engine.tariff.tariff import Tariff

_SPEC = "the spec"


def import_manual(job: Job, path: Path) -> str:
    """Replaces the draft, and returns a sentence on what was read."""
    try:
        if path.stat().st_size > limits.MANUAL_BYTES:
            raise InputError(
                f"{path.name} is larger than the {limits.MANUAL_BYTES:,} bytes that a manual may "
                "have. Give the table of rates, not the policies or a full grid."
            )
        digest = hashlib.sha256(path.read_bytes()).hexdigest()[:16]
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    job.step(f"Reading {path.name}")
    tariff, rules, template = _tariff(job, path)
    used = tariff.used_models
    if unused := [name for name in tariff.models if name not in used]:
        job.warn(f"No coverage uses {listed(unused)}, so the draft leaves it out.")
    tariff = replace(tariff, models={n: model for n, model in tariff.models.items() if n in used})
    if problems := [*validating.problems(tariff), *_broken_curves(tariff)]:
        raise InputError(f"{path.name} cannot be imported: {'; '.join(problems[:10])}. Correct it.")
    if not has_book(job.spec):
        tariff = _with_columns(tariff)
    job.warehouse.delete("_balance")
    fingerprint = job.spec.tariff_fingerprint if rules == _SPEC else None
    imported = draft.Draft(tariff, path.name, fingerprint, digest, template=template)
    warnings = draft.store(job, imported)
    job.keep_warnings("draft", "tariff", warnings)
    count = sum(len(term.rates) for model in tariff.models.values() for term in model.terms)
    return f"The draft now has the {count:,} rates of {path.name}, under the rules of {rules}."


def _tariff(job: Job, path: Path) -> tuple[Tariff, str, str | None]:
    """The tariff, where its rules come from, and the stored tariff that gave them if one did."""
    pages = lines.read(path, job.warn)
    if (sorted_pages := reading.sort_pages(pages))["models"] or sorted_pages["rules"]:
        return reading.tariff(path.name, sorted_pages), "the same file", None
    found = [table for page in pages if (table := listing.find(page)) and table.rows]
    if not found and any(map(listing.find, pages)):
        raise InputError(f"{path.name} has no rates under its header. Add a row for each.")
    if len(found) != 1:
        raise InputError(
            f"{path.name} has {len(found)} tables of rates, and must have one: with the columns "
            "term, level and relativity, and for bands lower and upper. Or start from a manual "
            "that `export` wrote."
        )
    table = listing.without_totals(job, found[0])
    if (origin := origins.find(job, table)) is None:
        return listing.tariff(job, table, None), _SPEC, None
    return listing.tariff(job, table, origin.tariff), origin.name, origin.document


def _broken_curves(tariff: Tariff) -> Iterator[str]:
    """A curve's slopes run from the edges that it was fitted with, which its expression holds."""
    for model in tariff.models.values():
        for name, bands in model.factors.items():
            above = model.factors.get(name + ABOVE_LOWER)
            if above and (moved := set(bands.edges) - lines.numbers_in(above.expr)):
                yield (
                    f"in {model.name}, {name} is a smooth curve with no edge at {min(moved):g}. "
                    "Its rates may be edited, but its edges come from `smooth` in the spec"
                )


def _with_columns(tariff: Tariff) -> Tariff:
    """With no book to look at, the columns are known only by name."""
    known = {fold(name) for name in tariff.columns}
    names = [name for text in tariff.expressions() for name in expressions.column_names(text)]
    new = {fold(name): name for name in names if fold(name) not in known}
    return replace(tariff, columns={**tariff.columns, **dict.fromkeys(new.values(), "any")})
