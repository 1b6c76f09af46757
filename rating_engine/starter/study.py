"""Finds a use for each column of a file, or a reason to leave it out."""

from collections.abc import Mapping
from dataclasses import dataclass

from rating_engine.engines.sources import Source
from rating_engine.errors import InputError
from rating_engine.starter import dates, roles
from rating_engine.starter.factors import Proposal, Proposer
from rating_engine.starter.profiles import profile
from rating_engine.starter.roles import Guess


@dataclass(frozen=True)
class Study:
    rows: int
    # By key of [policies].
    guesses: dict[str, Guess]
    factors: list[Proposal]
    # The terms, by response.
    models: dict[str, list[str]]
    # The reason, by column.
    left_out: dict[str, str]
    # What the user must supply or check before trusting a price.
    gaps: list[str]


def study(source: Source) -> Study:
    profiles = [profile(source, name) for name in source.columns]
    if not profiles or not profiles[0].rows:
        raise InputError(f"{source.label} has no rows below its header. Export it again.")
    doubts = source.reading.doubts
    usable = [column for column in profiles if column.name not in doubts]
    guesses = roles.guess_roles(source, usable)
    for column in profiles:
        # A tariff made without such a column would be wrong, not just rough.
        gives_exposure = "exposure" not in guesses and dates.may_be_cover(column)
        if column.name in doubts and (gives_exposure or roles.may_be_a_measure(column)):
            raise InputError(doubts[column.name]())
    if "exposure" not in guesses:
        guesses = dates.guess_cover(source, usable) | guesses
    guesses = dict(sorted(guesses.items(), key=lambda item: item[0] != "id"))
    source, ages = dates.with_ages(source, usable)
    proposer = Proposer(source, guesses)
    taken = {name for guess in [*guesses.values(), *ages.values()] for name in guess.columns}
    for name, age in ages.items():
        proposer.consider(profile(source, name), age)
    for column in usable:
        if column.name not in taken:
            proposer.consider(column)
    left_out = proposer.left_out | {name: doubt().rstrip(".") for name, doubt in doubts.items()}
    models = proposer.models()
    return Study(profiles[0].rows, guesses, proposer.factors, models, left_out, _gaps(guesses))


def _gaps(guesses: Mapping[str, Guess]) -> list[str]:
    gaps = []
    if "start" in guesses:
        gaps.append(
            f"The claims are taken to be complete up to {guesses['evaluation_date'].value}. If "
            "the file was made earlier, set policies.evaluation_date, or prices will be too low."
        )
    elif "exposure" not in guesses:
        gaps.append("No exposure was found, so each row counts as one year. Set policies.exposure.")
    if "claim_count" not in guesses and "claim_amount" not in guesses:
        gaps.append(
            "No claims were found, so there is no model. Set policies.claim_count and "
            "policies.claim_amount, or fill in [claims]."
        )
    elif "claim_amount" not in guesses:
        gaps.append(
            "No cost of claims was found, so there are no premiums. Set policies.claim_amount, "
            "or fill in [claims], and add a model of severity."
        )
    return gaps
