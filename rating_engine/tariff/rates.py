"""The rate table, in which every method ends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from statistics import NormalDist
from typing import get_args

from rating_engine.experience.factors import Factor
from rating_engine.spec.glm import LinkName

# How the name of the factor that carries a smooth curve's slopes ends.
ABOVE_LOWER = " above lower"
LINKS: tuple[str, ...] = get_args(LinkName)


@dataclass(frozen=True)
class Rate:
    """What one level adds to the linear predictor. Only `coefficient` moves a price."""

    coefficient: float
    std_error: float | None = None
    exposure: float | None = None
    note: str | None = None
    # The coefficient that the data gave, where judgement has selected another.
    indicated: float | None = None


@dataclass(frozen=True)
class RateTerm:
    """A rate for each combination of levels, times the numeric factors less their centres.

    A key has a level for each factor that is not numeric. A combination with no key is not priced.
    """

    factors: tuple[str, ...]
    rates: Mapping[tuple[str, ...], Rate]

    @property
    def name(self) -> str:
        return ":".join(self.factors)


@dataclass(frozen=True)
class RateModel:
    """Predicts scale × mean(intercept + its terms) + shift, where mean undoes the link."""

    name: str
    link: str
    intercept: Rate
    factors: Mapping[str, Factor] = field(default_factory=dict)
    terms: Sequence[RateTerm] = ()
    scale: float = 1.0
    shift: float = 0.0
    # A prediction below `floor` is raised to it. With no floor, it must be positive.
    floor: float | None = None
    # A prediction above `ceiling` is impossible, as a probability above 1 is, and is no price.
    ceiling: float | None = None
    # A condition that a policy must meet to be priced: the rows that the model was fitted on.
    segment: str | None = None

    def levelled(self, term: RateTerm) -> list[Factor]:
        return [self.factors[name] for name in term.factors if not self.factors[name].is_numeric]

    def numeric(self, term: RateTerm) -> list[Factor]:
        return [self.factors[name] for name in term.factors if self.factors[name].is_numeric]

    def grid(self, term: RateTerm) -> list[float | None]:
        """Coefficients for every combination of codes, the last factor's changing fastest."""
        keys = product(*(factor.levels for factor in self.levelled(term)))
        return [rate.coefficient if (rate := term.rates.get(key)) else None for key in keys]

    def value(self, predictor: float) -> float | None:
        """The prediction at a linear predictor, before any floor."""
        mean = _mean(self.link, predictor)
        return None if mean is None else self.scale * mean + self.shift

    def relativity(self, coefficient: float) -> float | None:
        """The prediction for the base risk with one coefficient added, over that without."""
        if self.link == "log" and not self.shift:
            return _mean("log", coefficient)
        base = self.value(self.intercept.coefficient)
        changed = self.value(self.intercept.coefficient + coefficient)
        return changed / base if base and changed is not None else None


def multipliers(name: str, factor: Factor, relativities: Mapping[str, float]) -> RateModel:
    """A table that multiplies the price by a positive number for each level of one factor."""
    rates: dict[tuple[str, ...], Rate] = {
        (level,): Rate(math.log(value)) for level, value in relativities.items()
    }
    return RateModel(
        name, "log", Rate(0.0), {factor.name: factor}, [RateTerm((factor.name,), rates)]
    )


def _mean(link: str, predictor: float) -> float | None:
    """As the macro `links.mean`."""
    match link:
        case "identity":
            return predictor
        case "log":
            return math.exp(predictor) if abs(predictor) < 700 else None
        case "logit":
            return 1 / (1 + math.exp(-predictor)) if abs(predictor) < 700 else None
        case "probit":
            return NormalDist().cdf(predictor)
        case "inverse":
            return 1 / predictor if predictor > 0 else None
        case "inverse_square":
            return 1 / math.sqrt(predictor) if predictor > 0 else None
    raise ValueError(f"unknown link {link}")
