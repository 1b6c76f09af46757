"""Exposure and premium earned from dates, and claims attached to them by their own date.

The policies' source becomes a table with a row for each calendar period of each term. Everything
after this module reads it as it would a source that came with an exposure and a period.
"""

import datetime as dt
from dataclasses import replace
from typing import TYPE_CHECKING

from rating_engine import limits
from rating_engine.engines.base import Row
from rating_engine.engines.sources import Kind, Source
from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.job import Job
from rating_engine.spec import Spec
from rating_engine.spec.experience import CALENDAR_PERIOD, PoliciesSpec

if TYPE_CHECKING:
    from rating_engine.experience.rows import Rows

EARNED_EXPOSURE = "earned_exposure"
FAULTS = {
    "no_start": "start date is missing",
    "no_end": "end date is missing",
    "no_days": "end date is not after the start",
    "too_long": f"term is longer than {limits.TERM_YEARS} years",
    "never_in_force": "cancelled from the start",
    "not_started": "starts after the evaluation date",
}
_HARMLESS = [FAULTS["never_in_force"], FAULTS["not_started"]]
_LATE_LOSS = "loss is after the evaluation date"
_UNEARNED = {
    "cancelled": "unearned after cancellation",
    "future": "unearned at the evaluation date",
}
# Reasons that are no fault of the data.
EXPECTED = (*_HARMLESS, _LATE_LOSS, *_UNEARNED.values())

_MONTHS = {"year": 12, "quarter": 3, "month": 1}
_EXAMPLES = 5


def earn(job: Job, spec: PoliciesSpec, source: Source) -> Source:
    """The source with calendar_period and earned_exposure, and the other columns of earned.sql."""
    job.step("Earning exposure from dates")
    months = _MONTHS[spec.split or "year"]
    added: dict[str, Kind] = {
        CALENDAR_PERIOD: "integer" if months == 12 else "text",
        EARNED_EXPOSURE: "number",
    }
    hidden = [found for name in added if (found := source.find(name))]
    for name in hidden:
        job.warn(f'The column "{name}" of {source.label} is replaced by the one from its dates.')
    columns = {name: kind for name, kind in source.columns.items() if name not in hidden}
    dates = {
        key: (text := getattr(spec, key)) and source.read(text, f"policies.{key}", "date")
        for key in ("start", "end", "cancelled")
    }
    terms = subquery(
        "experience/terms",
        source=source.relation,
        columns=columns,
        spec=spec,
        horizon=_horizon(spec),
        faults=FAULTS,
        longest=limits.TERM_YEARS,
        months=months,
        is_split=_is_split(job.spec, spec),
        **dates,
    )
    earned = subquery(
        "experience/earned",
        terms=terms,
        columns=columns,
        months=months,
        end_is_covered=spec.end_is_covered,
        harmless=_HARMLESS,
        **job.engine.row("experience/most_periods", terms=terms),
    )
    return replace(source, relation=job.engine.scratch("_earned", earned), columns=columns | added)


def _horizon(spec: PoliciesSpec) -> dt.date:
    """The first day that has not been earned."""
    last = min(spec.evaluation_date or dt.date.max, dt.date.max - dt.timedelta(1))
    return last + dt.timedelta(1)


def _is_split(spec: Spec, policies: PoliciesSpec) -> bool:
    """A term can be split only if each of its claims has a date to follow."""
    sections = {"policies": policies, **{f"coverages.{n}": c for n, c in spec.coverages.items()}}
    undated = [
        f"{name}.{key}"
        for name, section in sections.items()
        for key in ("claim_count", "claim_amount")
        if getattr(section, key)
    ]
    if spec.claims and not spec.claims.date:
        undated.append("[claims]")
    if undated and policies.split:
        raise spec.error(
            f"policies.split divides each term, and the claims of {undated[0]} have no date to "
            "say which part is theirs. Take the claims from [claims] with a `date`, or remove "
            "split to keep each term whole in the year of its start."
        )
    return not undated


def attach(job: Job, claims: "Rows", policies: "Rows", date: str) -> None:
    """Adds the key that finds the row and period of each claim, and the rules on its date."""
    if not (job.spec.policies and job.spec.policies.start):
        raise job.spec.error(
            "claims.date has no dates of cover to fall between. Add policies.start, or match "
            "claims by claims.period."
        )
    attached = subquery(
        "experience/attached_claims",
        claims=claims,
        policies=policies,
        date=claims.source.read(date, "claims.date", "date"),
        harmless=_HARMLESS,
    )
    claims.source = replace(claims.source, relation=job.engine.scratch("_attached", attached))
    claims.is_dated = True
    for side in (claims, policies):
        side.keys.append(quoted("_from"))
    claims.require("loss date is missing", "present", quoted("_loss_date"), "date")
    claims.require(_LATE_LOSS, "before", quoted("_loss_date"), _horizon(job.spec.policies))
    claims.require("its policy is rejected", "not_true", quoted("_has_faulty_policy"))
    claims.require("loss date is outside the policy's cover", "not_true", quoted("_is_uncovered"))


def require_no_overlap(spec: Spec, policies: "Rows", keys: list[Sql]) -> None:
    found = policies.source.engine.rows(
        "experience/overlaps",
        source=policies.source.relation,
        keys=keys,
        conditions=list(policies.rules.values())[: policies.scope],
        most=_EXAMPLES,
    )
    if not found:
        return
    examples = ", ".join(f'"{row["key"]}" on {row["first_day"]}' for row in found)
    covered = spec.policies and spec.policies.end_is_covered
    raise spec.error(
        f"policies.id ({', '.join(policies.id)}) has terms that overlap in "
        f"{policies.source.label}: {found[0]['policies']:,} policies are covered twice, such as "
        f"{examples}. "
        + (
            "If a term ends on the day that the next starts, remove end_is_covered. "
            * bool(covered)
        )
        + "Add the columns that tell the rows apart to policies.id, set policies.cancelled, or "
        "leave the extra rows out with policies.reject."
    )


def earned_premium(written: Sql | None) -> Sql | None:
    return written and fragment("earning.times", written, "_share_of_term")


def unearned(policies: "Rows") -> list[Row]:
    """Lines of the reconciliation for the parts of rows that were written and not earned."""
    source = policies.source
    row = source.engine.row(
        "experience/unearned", source=source.relation, premium=policies.written_premium
    )
    return [
        {
            "reason": reason,
            "row_count": 0,
            "exposure": row[f"{cause}_exposure"],
            "claim_count": None,
            "claim_amount": None,
            "premium": row[f"{cause}_premium"],
        }
        for cause, reason in _UNEARNED.items()
        if row[f"{cause}_exposure"]
    ]
