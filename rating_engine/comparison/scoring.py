"""Fits every model on each split's training rows, and prices its test rows in SQL."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from rating_engine.comparison import splits
from rating_engine.comparison.contest import Contest
from rating_engine.engines.sql import Sql, render, subquery
from rating_engine.errors import InputError
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.models import trend
from rating_engine.models.fit import Fit
from rating_engine.models.fitting import fit_model
from rating_engine.models.observations import Observations
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import RateModel
from rating_engine.tariff.tariff import Coverage, Tariff


@dataclass(frozen=True)
class Scored:
    """A table with sample, split, period, weight, total, factor_N and predicted_N."""

    table: Sql
    factors: Sequence[Factor]
    # For each model that did not converge, the first split on which it did not.
    unconverged: Mapping[str, str]


def score(experience: Experience, contest: Contest) -> Scored:
    """The sample "training" is that of the first split, and "test" is that of them all."""
    if contest.response == "pure_premium" and not experience.measures[contest.coverage].has_costs:
        raise contest.error("needs claim costs. Add policies.claim_amount, or [claims].")
    factors = experience.factors(contest.factors)
    parts, unconverged = list[Sql](), dict[str, str]()
    for split in splits.make(experience, contest):
        experience.job.step(f"Comparing {contest.name} on {split.name}")
        training = experience.restrict(split.training)
        fits = {name: _fit(training, contest, name, split) for name in contest.models}
        for name, fit in fits.items():
            if not fit.summary["converged"]:
                unconverged.setdefault(name, split.name)
        samples = {} if parts else {"training": training}
        samples["test"] = experience.restrict(split.test).capped_like(training)
        parts += [
            _priced(rows, contest, factors, rates, sample, split)
            for sample, whole in samples.items()
            for rows, rates in _by_period(whole, contest, fits)
        ]
    table = experience.engine.scratch("_compared", render("comparison/union", parts=parts))
    return Scored(table, factors, unconverged)


def _fit(training: Experience, contest: Contest, name: str, split: splits.Split) -> Fit:
    try:
        return fit_model(training, name)
    except InputError as error:
        cause = str(error).removeprefix(f"{contest.spec.path.name}: ")
        raise contest.error(f"cannot fit on the training rows for {split.name}: {cause}") from None


def _by_period(
    rows: Experience, contest: Contest, fits: Mapping[str, Fit]
) -> list[tuple[Experience, dict[str, RateModel]]]:
    """Each row is predicted in the money of its own period, not of the period being priced."""
    models = contest.spec.models
    if all(models[name].inflation is None for name in fits):
        return [(rows, {name: fit.untrended or fit.rates for name, fit in fits.items()})]
    return [
        (
            rows.restrict(splits.in_periods(rows, [period]), learn_cap=False),
            {name: trend.rates_in(fit, models[name], float(period)) for name, fit in fits.items()},
        )
        for period in splits.periods(rows, contest)
    ]


def _priced(
    rows: Experience,
    contest: Contest,
    factors: Sequence[Factor],
    rates: Mapping[str, RateModel],
    sample: str,
    split: splits.Split,
) -> Sql:
    sum_insured = contest.spec.policies.sum_insured if contest.spec.policies else None
    coverages = {
        each.name: Coverage(each.models, sum_insured=sum_insured if each.per_unit else None)
        for each in contest.candidates
    }
    pricer = Pricer(Tariff(rates, coverages), rows.source)
    # No model's `where` applies here: all are tested on the same rows.
    first = contest.models[0]
    observations = Observations(first, contest.spec.models[first], rows, contest.coverage)
    if contest.response == "pure_premium":
        observations = observations.as_response("pure_premium")
    observed = observations.predicted_rows(factors, pricer.inputs)
    kept = ["period", "weight", "total", *(f"factor_{i}" for i in range(len(factors)))]
    return subquery(
        "comparison/scored",
        priced=pricer.over(observed, kept),
        sample=sample,
        split=split.name,
        factors=len(factors),
        candidates=len(coverages),
    )
