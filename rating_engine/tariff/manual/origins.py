"""Finds the tariff that a table of rates was exported from, which has the rules that it lacks."""

from dataclasses import dataclass

from rating_engine.errors import listed
from rating_engine.experience.factors import as_number, level_key
from rating_engine.job import Job
from rating_engine.tariff import document, versions
from rating_engine.tariff.manual.layout import FINGERPRINT
from rating_engine.tariff.manual.listing import Listing
from rating_engine.tariff.tariff import Tariff

_MOVE = "To move a whole tariff, export it as .xlsx."


@dataclass(frozen=True)
class Origin:
    name: str
    tariff: Tariff
    document: str


def find(job: Job, table: Listing) -> Origin | None:
    """None if the spec must give the rules."""
    if "version" not in table.columns:
        return None
    number = _version(job, table)
    name, stored = versions.in_prose(number), versions.stored(job.warehouse, number)
    if not stored:
        job.warn(
            f"The file is of {name}, which this warehouse lacks, so its loadings and rules come "
            f"from the spec. {_MOVE}"
        )
        return None
    # Every warehouse has a draft and a version 1, so the name alone proves nothing.
    fingerprints = set(filter(None, table.by(FINGERPRINT)))
    text = next((text for text in stored if fingerprints <= {document.fingerprint(text)}), None)
    if text is None:
        raise table.rows[0].error(
            f"the rates were exported from another tariff than {name} of this warehouse. Delete "
            f'the column "{FINGERPRINT}" to give them its loadings and rules all the same, or the '
            f'column "version" to give them those of the spec. {_MOVE}'
        )
    if not (tariff := document.load_tariff(text)).coverages:
        return None
    if not fingerprints:
        job.warn(
            f"The file has no {FINGERPRINT}, so nothing shows that {name} of this warehouse is the "
            "tariff that it came from. It takes its loadings and rules all the same."
        )
    return Origin(name, tariff, text)


def _version(job: Job, table: Listing) -> int | None:
    """An exported table names its version, or leaves the column empty if it is of the draft."""
    named = {text: own.rows[0] for text, own in table.by("version").items() if text}
    for text, line in named.items():
        if as_number(text) is None and text != versions.DRAFT:
            raise line.error(
                f'"{text}" is not the number of a version. Correct it, or delete the row.'
            )
    if len(named) > 1:
        raise table.rows[0].error(f"the table mixes versions {listed(named)}. Keep one.")
    return versions.choose(job.warehouse, level_key(*named)) if named else None
