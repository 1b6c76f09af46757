"""Moves a rate table through time: by a multiplier, or by holding its trend term at a value."""

import math
from dataclasses import replace

from rating_engine.tariff.rates import Rate, RateModel, RateTerm


def multiplied(model: RateModel, multiplier: float) -> RateModel:
    """Every prediction times a positive number. The floor stays, being in tomorrow's money."""
    if model.link == "log" and not model.shift:  # so that the coefficients still tell the price
        return replace(model, intercept=_plus(model.intercept, math.log(multiplier), exact=True))
    return replace(model, scale=model.scale * multiplier, shift=model.shift * multiplier)


def held(model: RateModel, name: str, value: float) -> RateModel:
    """The model with a numeric factor fixed at a value, so that no policy is asked for it."""
    if name not in model.factors:
        return model
    distance = value - model.factors[name].centre
    result = replace(
        model,
        factors={other: factor for other, factor in model.factors.items() if other != name},
        terms=[term for term in model.terms if name not in term.factors],
    )
    for term in model.terms:
        if name in term.factors:
            rest = tuple(other for other in term.factors if other != name)
            rates = {key: _times(rate, distance) for key, rate in term.rates.items()}
            result = _with_term(result, RateTerm(rest, rates))
    return result


def _with_term(model: RateModel, term: RateTerm) -> RateModel:
    """Adds a term into one that covers it, and leaves the base level's relativity at 1."""
    levelled, numeric = model.levelled(term), model.numeric(term)
    base = term.rates.get(tuple(str(factor.base) for factor in levelled))
    if base and not numeric:
        model = replace(model, intercept=_sum(model.intercept, base))
        rates = {key: _sum(rate, _times(base, -1)) for key, rate in term.rates.items()}
        term = RateTerm(term.factors, rates)
    if not term.factors:
        return model
    terms = list(model.terms)
    for place, host in enumerate(terms):
        extra = set(host.factors) - set(term.factors)
        if set(term.factors) <= set(host.factors) and not any(
            model.factors[name].is_numeric for name in extra
        ):
            axes = [model.levelled(host).index(factor) for factor in levelled]
            summed = {
                key: _sum(rate, added)
                for key, rate in host.rates.items()
                if (added := term.rates.get(tuple(key[axis] for axis in axes)))
            }
            terms[place] = RateTerm(host.factors, summed)
            return replace(model, terms=terms)
    return replace(model, terms=[*terms, term])


def _times(rate: Rate, number: float) -> Rate:
    indicated = None if rate.indicated is None else rate.indicated * number
    return Rate(rate.coefficient * number, indicated=indicated)


def _sum(rate: Rate, other: Rate) -> Rate:
    """The indicated rates move by their own trend, which judgement may have changed."""
    total = _plus(rate, other.coefficient)
    if rate.indicated is None or other.indicated is None:
        return total
    return replace(total, indicated=rate.indicated + other.indicated)


def _plus(rate: Rate, amount: float, *, exact: bool = False) -> Rate:
    """An amount that was itself estimated leaves the standard error unknown."""
    return replace(
        rate,
        coefficient=rate.coefficient + amount,
        indicated=None if rate.indicated is None else rate.indicated + amount,
        std_error=rate.std_error if exact or not amount else None,
    )
