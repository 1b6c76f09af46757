"""What a tariff must satisfy before it is published or imported."""

import math
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from rating_engine.errors import listed
from rating_engine.experience.factors import Factor, level_key
from rating_engine.tariff.rates import RateModel, RateTerm
from rating_engine.tariff.tariff import Coverage, Tariff


def problems(tariff: Tariff) -> list[str]:
    """Each as a phrase. None means that it can price."""
    found = [] if tariff.coverages else ["it has no coverage"]
    for name, coverage in tariff.coverages.items():
        found += (f"the coverage {name} {problem}" for problem in _coverage(tariff, coverage))
    for name, model in tariff.models.items():
        found += (f"in {name}, {problem}" for problem in _model(model))
    step, caps = tariff.round_to, tariff.caps
    if not (0 < step <= 1_000_000 and round(step, 4) == step):
        found.append("it rounds to a step that is not positive, or has more than 4 decimals")
    if caps and not ((caps.max_rise or 0) >= 0 and 0 <= (caps.max_fall or 0) < 1):
        found.append("its caps are negative, or allow a fall of 100%")
    if bool(tariff.term.start) != bool(tariff.term.end):
        found.append("its term has only one of a start and an end")
    if not 0 < tariff.base_adjustment < math.inf:
        found.append("its base adjustment is not a positive number")
    return found


def _coverage(tariff: Tariff, coverage: Coverage) -> Iterator[str]:
    names = coverage.rate_tables
    if not coverage.models:
        yield "has no rates"
    if absent := [name for name in names if name not in tariff.models]:
        yield f"lacks the rates {listed(absent)}"
    if repeated := _repeated(names):
        yield f"applies {listed(repeated)} twice"
    amounts = (
        coverage.fixed_expense,
        coverage.variable_expense,
        coverage.minimum_premium,
        coverage.tax,
    )
    if not all(0 <= amount < math.inf for amount in amounts):
        yield "has an expense, minimum or tax that is negative or not finite"
    if 1 <= coverage.tax < math.inf:
        yield f"has a tax of {coverage.tax:.0%}, where 0.2 is 20%"
    if not -1 < coverage.variable_expense + coverage.profit < 1:
        yield "has expense and profit shares that leave nothing for claims"


def _model(model: RateModel) -> Iterator[str]:
    if not math.isfinite(model.intercept.coefficient + model.shift):
        yield "the base rate is not finite"
    if not 0 < model.scale < math.inf:
        yield "the scale is not a positive number"
    if repeated := _repeated([":".join(sorted(term.factors)) for term in model.terms]):
        yield f"the term {listed(repeated)} is there twice"
    for factor in model.factors.values():
        yield from _factor(factor)
    for term in model.terms:
        yield from _term(model, term)


def _factor(factor: Factor) -> Iterator[str]:
    if repeated := _repeated(list(factor.levels)):
        yield f"{factor.name} has the level {listed(repeated)} twice"
    keys = [
        key for key, _ in {(level_key(value), level) for value, level in factor.members.items()}
    ]
    if repeated := _repeated(keys):
        yield f"{factor.name} has the value {listed(repeated)} in two levels"
    if not all(lower < upper for lower, upper in pairwise([-math.inf, *factor.edges, math.inf])):
        yield f"the bands of {factor.name} overlap"


def _term(model: RateModel, term: RateTerm) -> Iterator[str]:
    if not term.rates:
        yield f"{term.name} has no rates"
    unusable = [
        ":".join(key)
        for key, rate in term.rates.items()
        if not math.isfinite(rate.coefficient)
        or (model.link == "log" and not model.relativity(rate.coefficient))
    ]
    if unusable:
        yield f"the rate of {term.name} at {listed(unusable)} is not finite, or not positive"
    for axis, factor in enumerate(model.levelled(term)):
        rated = {key[axis] for key in term.rates}
        if strangers := rated - set(factor.levels):
            yield f"{term.name} has a rate for {listed(sorted(strangers))}, which is no level"
        bands = factor.levels[: len(factor.edges) + 1] if factor.edges else []
        codes = [code for code, band in enumerate(bands) if band in rated] or [0]
        if gaps := [band for band in bands[codes[0] : codes[-1]] if band not in rated]:
            yield f"the bands of {factor.name} have a gap at {listed(gaps)}"


def _repeated(names: list[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]
