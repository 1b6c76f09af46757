"""Freezes the draft as a version, and withdraws versions."""

import datetime as dt
from importlib import metadata

from rating_engine.errors import InputError, RatingError
from rating_engine.job import Job, now, user
from rating_engine.tariff import document, draft, standalone, validating, versions
from rating_engine.tariff.rate_rows import rate_rows


def publish(
    job: Job, effective: dt.date, renewal_effective: dt.date, note: str | None
) -> tuple[int, bool]:
    """The version that now prices from these dates, and whether it is new."""
    warehouse, candidate = job.warehouse, draft.load(job.warehouse)
    _require_publishable(job, candidate)
    dates = versions.calendar(warehouse)
    current = dates.in_force(effective)
    if (
        current
        and current == dates.in_force(renewal_effective, renewal=True)
        and document.same_prices(versions.load(warehouse, current), candidate.tariff)
    ):
        return current, False
    version = 1 + max((row["version"] for row in warehouse.rows("versions")), default=0)
    record = {
        "version": version,
        "effective": effective,
        "renewal_effective": renewal_effective,
        "published_at": now(),
        "published_by": user(),
        "note": note,
        "origin": candidate.origin,
        "spec_fingerprint": candidate.spec_fingerprint,
        "data_fingerprint": candidate.data_fingerprint,
        "release": metadata.version("rating-engine"),
        "run": job.run,
        "tariff": document.dumps(candidate.tariff),
    }
    warehouse.append("_versions", [record])
    warehouse.append("_rates", [{**row, "version": version} for row in rate_rows(candidate.tariff)])
    standalone.store_macros(job, version, candidate.tariff)
    later = [(date, number, "") for date, number in dates.new_business if date > effective]
    later = later or [(d, n, " for renewals") for d, n in dates.renewals if d > renewal_effective]
    for date, number, whom in later[-1:]:
        job.warn(
            f"Version {version} gives way to version {number}, which takes effect later{whom}, on "
            f"{date}. Withdraw that one if this is meant to replace it."
        )
    return version, True


def _require_publishable(job: Job, candidate: draft.Draft) -> None:
    if stale := draft.staleness(job):
        raise job.spec.error(f"{stale}, then publish.")
    found = [*filter(None, [candidate.objection]), *validating.problems(candidate.tariff)]
    if found:
        raise RatingError(
            f"The draft cannot be published: {'; '.join(found[:10])}. Mend it and run again."
        )


def withdraw(job: Job, named: int | str, note: str | None) -> tuple[int, bool]:
    """The version, and whether it was live until now. It stays on record either way."""
    # As text, so that None is refused and does not mean the version in force.
    if (version := versions.choose(job.warehouse, str(named))) is None:
        raise InputError("The draft is not live, so it cannot be withdrawn. Give a version.")
    if versions.record(job.warehouse, "versions", version)["withdrawn_at"]:
        return version, False
    record = {"version": version, "withdrawn_at": now(), "withdrawn_by": user(), "note": note}
    job.warehouse.append("_withdrawals", [record])
    standalone.store_calendar(job)
    job.warn("Premiums that it priced stay in `premiums` until the next `rerate`.")
    return version, True
