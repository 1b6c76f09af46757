"""Distributions of the ground-up size of a claim."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

Floats = NDArray[np.float64]
Sizes = Floats | float


class Curve(ABC):
    """Both families stay in the family when weighted by x^k, which gives every partial moment."""

    @classmethod
    @abstractmethod
    def from_moments(cls, mean: float, variance: float) -> Self: ...

    @abstractmethod
    def moment(self, k: int) -> float:
        """E[X^k]."""

    @abstractmethod
    def tails(self, x: Sizes, k: int = 0) -> tuple[Floats, Floats]:
        """The shares of E[X^k] below and above x, each accurate when it is tiny."""

    def survival(self, x: Sizes) -> Floats:
        return self.tails(x)[1]

    def partial_moment(self, k: int, low: Sizes, high: Sizes) -> Floats:
        """E[X^k; low < X <= high], as a difference in whichever tail is the smaller."""
        (below_low, above_low), (below_high, above_high) = self.tails(low, k), self.tails(high, k)
        share = np.where(above_low < 0.5, above_low - above_high, below_high - below_low)
        return self.moment(k) * share

    def capped_moment(self, k: int, low: Sizes, high: Sizes) -> Floats:
        """E[min(X, high)^k; X > low]."""
        at_the_cap = np.where(np.isinf(high), 0, high) ** k * self.survival(high)
        return np.asarray(self.partial_moment(k, low, high) + at_the_cap)


@dataclass(frozen=True)
class Lognormal(Curve):
    mu: float
    sigma: float

    @classmethod
    def from_moments(cls, mean: float, variance: float) -> Self:
        spread = float(np.log1p(variance / mean**2))
        return cls(float(np.log(mean)) - spread / 2, spread**0.5)

    def moment(self, k: int) -> float:
        return float(np.exp(k * self.mu + (k * self.sigma) ** 2 / 2))

    def tails(self, x: Sizes, k: int = 0) -> tuple[Floats, Floats]:
        with np.errstate(divide="ignore"):
            z = (np.log(x) - self.mu) / self.sigma - k * self.sigma
        return special.ndtr(z), special.ndtr(-z)


@dataclass(frozen=True)
class Gamma(Curve):
    shape: float
    scale: float

    @classmethod
    def from_moments(cls, mean: float, variance: float) -> Self:
        return cls(mean**2 / variance, variance / mean)

    def moment(self, k: int) -> float:
        return float(special.poch(self.shape, k) * self.scale**k)

    def tails(self, x: Sizes, k: int = 0) -> tuple[Floats, Floats]:
        arguments: tuple[Any, ...] = (self.shape + k, x / self.scale)
        return special.gammainc(*arguments), special.gammaincc(*arguments)


FAMILIES: dict[str, type[Curve]] = {"lognormal": Lognormal, "gamma": Gamma}
