"""Divides the experience into training and test rows, by conditions that repeat on every engine."""

from dataclasses import dataclass

from rating_engine import limits
from rating_engine.comparison.contest import Contest
from rating_engine.engines.sql import Sql, fragment
from rating_engine.experience import ids
from rating_engine.experience.dataset import Experience
from rating_engine.experience.periods import periods_in, sorts_in_time
from rating_engine.spec.comparisons import DEFAULT_FOLDS

# A policy draws four hexadecimal digits.
_TICKETS = 16**4


@dataclass(frozen=True)
class Split:
    name: str
    training: Sql
    test: Sql


def describe(contest: Contest) -> str:
    section = contest.section
    if section.rolling:
        return "rolling"
    return "holdout" if section.holdout is not None else f"{section.folds or DEFAULT_FOLDS} folds"


def make(experience: Experience, contest: Contest) -> list[Split]:
    section = contest.section
    if section.rolling:
        return _rolling(experience, contest, section.rolling)
    if isinstance(section.holdout, str):
        key = f"{contest.key}.holdout"
        tests = {"the holdout": experience.source.read(section.holdout, key, "boolean")}
    else:
        ticket = _ticket(experience, contest)
        if section.holdout:
            held = round(section.holdout * _TICKETS)
            tests = {"the holdout": fragment("comparison.below", ticket, held)}
        else:
            folds = section.folds or DEFAULT_FOLDS
            tests = {
                f"fold {fold + 1}": fragment("comparison.in_fold", ticket, fold, folds)
                for fold in range(folds)
            }
    return [Split(name, fragment("checks.not_true", test), test) for name, test in tests.items()]


def _ticket(experience: Experience, contest: Contest) -> Sql:
    """All the years of a policy draw the same one, or a model would be tested on what it knows."""
    source, key = experience.source, f"{contest.key}.keep_together"
    if together := contest.section.keep_together:
        bound = [source.bind(text, key) for text in together]
        codes = [fragment("values.as_code", each.sql, each.kind) for each in bound]
    else:
        codes = ids.as_codes(experience, ids.across_periods(experience))
    return fragment("comparison.ticket", f"split {contest.section.seed}", codes)


def periods(experience: Experience, contest: Contest) -> list[str]:
    """In order of time."""
    if not experience.policy_rows.columns["period"]:
        raise contest.error("rolls through periods, and there are none. Add policies.period.")
    policies = experience.policies((), contest.coverage, costs=False)
    found = periods_in(experience.engine, policies, limits.COMPARED_PERIODS + 1)
    if len(found) > limits.COMPARED_PERIODS:
        raise contest.error(
            f"would go through more than {limits.COMPARED_PERIODS} periods. Make policies.period a "
            "year or a quarter."
        )
    return found


def in_periods(experience: Experience, chosen: list[str]) -> Sql:
    return fragment("comparison.among", experience.policy_rows.columns["period"], chosen)


def _rolling(experience: Experience, contest: Contest, first: int) -> list[Split]:
    found = periods(experience, contest)
    if len(found) <= first:
        raise contest.error(
            f"has rolling = {first}, which leaves none of the {len(found)} periods to test on. It "
            "is how many periods the first fit learns from: lower it, or use folds."
        )
    if unordered := [period for period in found if not sorts_in_time(period)]:
        raise contest.error(
            f'cannot tell where the period "{unordered[0]}" comes in time. Make policies.period a '
            "number, or text that starts with the year."
        )
    return [
        Split(period, in_periods(experience, found[:i]), in_periods(experience, [period]))
        for i, period in enumerate(found)
        if i >= first
    ]
