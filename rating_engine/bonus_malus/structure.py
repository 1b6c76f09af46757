"""The structure function: how the claim frequency varies over the portfolio."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Self

import numpy as np
from scipy import optimize, special

from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.rules import BadSystem

# The trapezoid rule on normal scores converges geometrically, and reaches far into both tails.
_SCORES = np.linspace(-5.5, 5.5, 111)
_SHAPES = (0.05, 1e4)


@dataclass(frozen=True)
class Structure:
    """A frequency is the one that the tariff already charges, times a hidden effect of mean 1.

    With no frequency model the tariff charges one frequency, the mean. The points of the
    structure are all the pairs of a charged frequency and an effect, the effect varying fastest.
    """

    effects: Floats
    effect_weights: Floats
    charged: Floats
    charged_weights: Floats = field(default_factory=lambda: np.ones(1))
    shape: float | None = None

    @classmethod
    def given(cls, frequencies: list[float], weights: list[float]) -> Self:
        rates, shares = np.array(frequencies), np.array(weights) / sum(weights)
        mean = shares @ rates
        return cls(rates / mean, shares, np.array([mean]))

    @classmethod
    def gamma(cls, shape: float, charged: Floats, weights: Floats) -> Self:
        effects = special.gammainccinv(shape, special.ndtr(-_SCORES))
        density = np.exp(-(_SCORES**2) / 2)
        density /= density.sum()
        return cls(effects / (density @ effects), density, charged, weights / weights.sum(), shape)

    @cached_property
    def mean(self) -> float:
        return float(self.charged_weights @ self.charged)

    @cached_property
    def frequencies(self) -> Floats:
        return np.outer(self.charged, self.effects).ravel()

    @cached_property
    def weights(self) -> Floats:
        return np.outer(self.charged_weights, self.effect_weights).ravel()

    @cached_property
    def targets(self) -> Floats:
        """The premium that each point should pay on the scale, in units of the mean claim."""
        return self.mean * np.tile(self.effects, len(self.charged))

    @cached_property
    def loads(self) -> Floats:
        """What the rating factors multiply each point's premium by."""
        return np.repeat(self.charged / self.mean, len(self.effects))

    def by_effect(self, values: Floats) -> Floats:
        """Values at the points, averaged over the charged frequencies."""
        return self.charged_weights @ values.reshape(len(self.charged), -1)


def fit_gamma(
    policies: Floats, claims: Floats, expected: Floats, shape: float | None = None
) -> tuple[float, float]:
    """The level and shape of greatest likelihood, when claims are Poisson(level × expected × Θ).

    Θ is a gamma of mean 1, so the counts are negative binomial. A given `shape` is kept.
    """
    if not policies @ claims > 0:
        raise BadSystem("has no claims to fit its structure to. Give frequencies and weights.")
    ratio = float(policies @ claims / (policies @ expected))

    def level_for(shape: float) -> float:
        def score(log_level: float) -> float:
            mean = np.exp(log_level) * expected
            return float(policies @ ((claims - mean) / (shape + mean)))

        return float(np.exp(optimize.brentq(score, np.log(ratio) - 30, np.log(ratio) + 30)))

    def shape_score(log_shape: float) -> float:
        shape = np.exp(log_shape)
        mean = level_for(shape) * expected
        each = special.digamma(shape + claims) - special.digamma(shape) - np.log1p(mean / shape)
        return float(policies @ each)

    if shape is None:
        low, high = np.log(_SHAPES)
        if shape_score(high) >= 0:
            raise BadSystem(
                "finds that the claim counts vary no more than Poisson counts do, so past claims "
                "say nothing about a driver. Give the structure a `shape`, or give frequencies "
                "and weights."
            )
        if shape_score(low) <= 0:
            raise BadSystem(
                f"finds a gamma of shape below {_SHAPES[0]}: a few policies have nearly all the "
                "claims. Leave out fleets with policies.where, or give the structure a `shape`."
            )
        shape = float(np.exp(optimize.brentq(shape_score, low, high)))
    return level_for(shape), shape
