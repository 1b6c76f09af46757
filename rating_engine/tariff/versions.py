"""Published versions, and which of them is in force on a date."""

import datetime as dt
from dataclasses import dataclass

from rating_engine.engines.base import Row
from rating_engine.engines.warehouse import Warehouse
from rating_engine.errors import InputError
from rating_engine.job import Job
from rating_engine.tariff import document, draft
from rating_engine.tariff.tariff import Tariff

DRAFT = "draft"


@dataclass(frozen=True)
class Calendar:
    """The versions that are not withdrawn, each from its date, the one that prevails first."""

    new_business: list[tuple[dt.date, int]]
    renewals: list[tuple[dt.date, int]]

    def in_force(self, date: dt.date, renewal: bool = False) -> int | None:
        dated = self.renewals if renewal else self.new_business
        return next((version for effective, version in dated if effective <= date), None)

    def require(self, date: dt.date, renewal: bool = False) -> int:
        if (version := self.in_force(date, renewal)) is not None:
            return version
        if not self.new_business:
            raise InputError("No version is live. Run `rating-engine publish --effective DATE`.")
        first = (self.renewals if renewal else self.new_business)[-1][0]
        raise InputError(
            f"No version is in force on {date}: the first takes effect on {first}. Give a later "
            "--as-of, or publish with an earlier date."
        )


def calendar(warehouse: Warehouse) -> Calendar:
    live = warehouse.rows("versions", withdrawn_at=None)
    new_business, renewals = (
        sorted(((row[date], row["version"]) for row in live), reverse=True)
        for date in ("effective", "renewal_effective")
    )
    return Calendar(new_business, renewals)


def load(warehouse: Warehouse, version: int | None) -> Tariff:
    """A version's tariff, withdrawn or not. None is the draft."""
    if version is None:
        return draft.load(warehouse).tariff
    return document.load_tariff(record(warehouse, "_versions", version)["tariff"])


def stored(warehouse: Warehouse, version: int | None) -> list[str]:
    """A version's document, or the draft's and then its template, as far as they exist."""
    if version is not None:
        return [row["tariff"] for row in warehouse.rows("_versions", version=version)]
    rows = warehouse.rows("_draft")
    return [text for row in rows for text in (row["tariff"], row["template"]) if text]


def to_show(job: Job, version: int | None, *, must_price: bool = True) -> Tariff:
    """As `load`, for a command that is about to show its prices."""
    tariff = load(job.warehouse, version)
    if version is None and (stale := draft.staleness(job)):
        job.warn(f"{stale}.")
    if must_price and not tariff.coverages:
        raise InputError("The draft prices nothing. Add [coverages.NAME] and run again.")
    return tariff


def record(warehouse: Warehouse, table: str, version: int) -> Row:
    """A version's row in `versions` or `_versions`."""
    for row in warehouse.rows(table, version=version):
        return row
    raise InputError(f"There is no version {version}. `rating-engine versions` lists them.")


def choose(warehouse: Warehouse, version: int | str | None) -> int | None:
    """The version that a user names, or None for the draft.

    By default it is the one in force today, or else the next to be, or else the draft.
    """
    if version is None:
        dates = calendar(warehouse)
        upcoming = dates.new_business[-1][1] if dates.new_business else None
        return dates.in_force(dt.date.today()) or upcoming
    if version == DRAFT:
        return None
    if not (str(version).isascii() and str(version).isdigit() and len(str(version)) < 10):
        raise InputError(f'"{version}" is not a version. Give its number, or "{DRAFT}".')
    return int(version)


def name_of(version: int | None) -> str:
    return DRAFT if version is None else f"version {version}"


def in_prose(version: int | None) -> str:
    return f"the {DRAFT}" if version is None else name_of(version)
