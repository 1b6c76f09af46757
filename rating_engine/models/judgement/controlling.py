"""Control terms: fitted, so that they bias no other term, and then taken out of the price."""

from dataclasses import replace

import numpy as np

from rating_engine.experience.factors import as_number, number_text
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.links import LINKS
from rating_engine.models.identifying import Unfittable
from rating_engine.models.judgement.fixing import level_of
from rating_engine.models.predicting import predict
from rating_engine.spec.judgement import JudgementKeys
from rating_engine.tariff.rates import Rate, RateModel


def without_controls(
    rates: RateModel, keys: JudgementKeys, cells: Cells, predictor: Vector
) -> RateModel:
    """Each goes into the intercept: at its given level, or so that the model's total stays."""
    if not (names := [name for name in keys.control if name in rates.factors]):
        return rates
    held, averaged, notes = 0.0, np.zeros(len(cells)), []
    for name in names:
        alone = [term for term in rates.terms if term.factors == (name,)]
        own = RateModel(name, "identity", Rate(0.0), rates.factors, alone)
        effect = predict(own, cells.codes, len(cells))
        predictor = predictor - effect
        if (text := keys.control[name]) is None:
            averaged += effect
            notes.append(f"control: {name} is priced at its average")
        else:
            label, amount = _at(own, text, cells.codes[name])
            held += amount
            notes.append(f"control: {name} is priced at {label}")
    moved = held + _level_effect(rates.link, predictor + held, averaged, cells.weight)
    return replace(
        rates,
        intercept=replace(
            rates.intercept,
            coefficient=rates.intercept.coefficient + moved,
            std_error=None,
            note="; ".join(notes),
        ),
        factors={name: factor for name, factor in rates.factors.items() if name not in names},
        terms=[term for term in rates.terms if term.factors[0] not in names],
    )


def _at(own: RateModel, text: str, values: Vector) -> tuple[str, float]:
    factor, (term,) = own.factors[own.name], own.terms
    if factor.is_numeric:
        if (value := as_number(text)) is None:
            raise Unfittable(
                f'has "{text}" in control.{own.name}, which is numeric. Give a number.'
            )
        if not values.min() <= value <= values.max():
            raise Unfittable(
                f"has {text} in control.{own.name}, whose values run from {values.min():g} to "
                f"{values.max():g}. Choose one of those, or use `trend` to go beyond them."
            )
        return number_text(value), term.rates[()].coefficient * (value - factor.centre)
    level = level_of(factor, text, "control")
    rate = term.rates.get((level,))
    if rate is None or (rate.note and rate.note.startswith("no ")):
        raise Unfittable(
            f'has no claims at "{level}", where control.{own.name} would price. '
            "Choose another level."
        )
    return f'"{level}"', rate.coefficient


def _level_effect(link: str, predictor: Vector, effect: Vector, weight: Vector) -> float:
    """The one number that gives the same total as an effect that differs from cell to cell."""
    from scipy.optimize import brentq

    def total(added: Vector | float) -> float:
        moved = predictor + added
        positive = np.maximum(moved, 1e-100) if link.startswith("inverse") else moved
        return float(weight @ LINKS[link].mean(positive))

    low, high, target = float(effect.min()), float(effect.max()), total(effect)
    if (total(low) - target) * (total(high) - target) >= 0:  # it is the same everywhere
        return (low + high) / 2
    return float(brentq(lambda x: total(x) - target, low, high, xtol=1e-300, maxiter=1000))
