"""The draft: one tariff that fitting or importing replaces, and that touches nothing live."""

from dataclasses import dataclass, replace

from rating_engine.engines.warehouse import Warehouse
from rating_engine.errors import InputError
from rating_engine.job import Job
from rating_engine.tariff import document, premiums
from rating_engine.tariff.book import has_book, open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rate_rows import rate_rows
from rating_engine.tariff.tariff import Tariff

# The version under which `_rates` keeps the draft's rows.
_DRAFT = 0


@dataclass(frozen=True)
class Draft:
    tariff: Tariff
    # "fit", or the name of the file that it was imported from.
    origin: str
    # None if it takes nothing from the spec, as a whole manual does.
    spec_fingerprint: str | None
    data_fingerprint: str
    # Why it cannot be published, if it cannot.
    objection: str | None = None
    # The stored tariff that gave an imported table its rules, for when it is imported again.
    template: str | None = None


def load(warehouse: Warehouse) -> Draft:
    rows = warehouse.rows("_draft")
    if not rows:
        raise InputError("There is no draft yet. Make one with `rating-engine run` or `import`.")
    return Draft(**{**rows[0], "tariff": document.load_tariff(rows[0]["tariff"])})


def staleness(job: Job) -> str | None:
    """What to tell the user if the spec has moved on since the draft was made."""
    for row in job.warehouse.rows("_draft"):
        if row["spec_fingerprint"] not in (None, job.spec.tariff_fingerprint):
            origin = row["origin"]
            fix = "Run `rating-engine run`" if origin == "fit" else f"Import {origin} again"
            return (
                "The spec has changed since the draft was made, so the draft is not the tariff "
                f"that it describes. {fix}"
            )
    return None


def store(job: Job, draft: Draft) -> list[str]:
    """Replaces the draft, its rate table and its premiums. Returns what the user should know."""
    tariff, warnings = draft.tariff, []
    if tariff.coverages and has_book(job.spec):
        job.step("Pricing the book with the draft")
        book = open_book(job)
        pricer = Pricer(tariff, book.source)
        tariff = replace(tariff, columns={**pricer.columns, **tariff.columns})
        written = premiums.write(job, book, [pricer], "draft_")
        if unpriced := written.totals["unpriced"]:
            warnings.append(
                f"{unpriced:,} of {written.totals['policies']:,} policies have no draft premium: "
                f"{written.reasons}. draft_premiums.reason has each cause."
            )
        if not written.totals["policies"]:
            warnings.append("The book is empty, so there are no draft premiums. Check [book].")
    else:
        premiums.clear(job, "draft_")
    job.warehouse.replace("_draft", [{**vars(draft), "tariff": document.dumps(tariff)}])
    job.warehouse.replace("_rates", rate_rows(tariff), version=_DRAFT)
    return warnings


def discard(job: Job) -> None:
    job.warehouse.delete("_draft")
    job.warehouse.delete("_rates", version=_DRAFT)
    job.warehouse.delete("_balance")
    premiums.clear(job, "draft_")
