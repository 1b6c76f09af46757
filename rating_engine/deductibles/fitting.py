"""Fits a curve to sums over claims that may be truncated below and censored above."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, special

from rating_engine.deductibles.curves import FAMILIES, Curve, Floats, Gamma, Lognormal

_TINY = 1e-300


class NoFit(ValueError):
    """Its message says what is wrong with the claims, and what to do."""


@dataclass(frozen=True)
class Claims:
    """Cells of claims of nearly one ground-up size, with the means of its powers and logs.

    A claim is seen only above its `threshold`. One that is `capped` is known only to have
    reached its `ceiling`, which then stands as its size.
    """

    count: Floats
    threshold: Floats
    ceiling: Floats
    capped: NDArray[np.bool_]
    sum_insured: Floats
    size: Floats
    square: Floats
    log: Floats
    log_square: Floats

    def __getitem__(self, cells: Any) -> Self:
        return type(self)(*(getattr(self, field.name)[cells] for field in fields(self)))

    @property
    def is_complete(self) -> bool:
        return not (self.threshold.any() or self.capped.any())

    @property
    def varies(self) -> bool:
        """Whether the claims of known size are spread enough to draw a curve through."""
        known = self.size[~self.capped]
        return len(known) > 1 and bool(known.max() > 1.001 * known.min())

    def mean(self, values: Floats) -> float:
        return float(np.average(values, weights=self.count))

    def tally(self, *columns: Floats) -> tuple[Floats, Floats]:
        """The distinct values of some columns, one row a column, and the claims that have each."""
        values, which = np.unique(np.stack(columns), axis=1, return_inverse=True)
        return values, np.bincount(which.ravel(), self.count, values.shape[1]).astype(float)


def fit(claims: Claims, family: str, method: str) -> Curve:
    if not claims.varies:
        raise NoFit(
            "needs claims of at least two different sizes below any cap. Check the amounts, or "
            "give mean and std_dev."
        )
    mean = claims.mean(claims.size)
    plain = FAMILIES[family].from_moments(mean, claims.mean(claims.square) - mean**2)
    if method == "moments":
        return plain if claims.is_complete else _match_moments(claims, plain)
    if family == "lognormal":
        mu = claims.mean(claims.log)
        plain = Lognormal(mu, (claims.mean(claims.log_square) - mu**2) ** 0.5)
        if claims.is_complete:
            return plain
    likelihood, (curve_at, bounds) = log_likelihood(claims), _around(plain)
    total = claims.count.sum()
    found = optimize.minimize(
        lambda point: -likelihood(curve_at(point)) / total,
        np.zeros(2),
        method="Nelder-Mead",
        bounds=bounds,
        options={
            "xatol": 1e-7,
            "fatol": 1e-11,
            "maxiter": 5000,
            "initial_simplex": [[0, 0], [-0.2, 0], [0, 0.2]],
        },
    )
    if not found.success:
        raise NoFit(f"found no {family} of greatest likelihood. Choose another curve.")
    return curve_at(found.x)


def log_likelihood(claims: Claims) -> Callable[[Curve], float]:
    """Σ ln f(x) over known sizes + Σ ln S(ceiling) over capped ones - Σ ln S(threshold)."""
    known, capped = claims[~claims.capped], claims[claims.capped]
    n = known.count.sum()
    size, log, log_square = (known.mean(x) for x in (known.size, known.log, known.log_square))
    (thresholds,), truncated = claims.tally(claims.threshold)
    (ceilings,), censored = capped.tally(capped.ceiling)

    def at(curve: Curve) -> float:
        if isinstance(curve, Lognormal):
            squares = (log_square - log**2 + (log - curve.mu) ** 2) / curve.sigma**2
            density = -log - np.log(curve.sigma) - (np.log(2 * np.pi) + squares) / 2
        else:
            assert isinstance(curve, Gamma)
            density = (curve.shape - 1) * log - size / curve.scale
            density -= curve.shape * np.log(curve.scale) + special.gammaln(curve.shape)
        seen, reached = (np.log(curve.survival(x) + _TINY) for x in (thresholds, ceilings))
        return float(n * density + censored @ reached - truncated @ seen)

    return at


def _match_moments(claims: Claims, start: Curve) -> Curve:
    """The curve under which the claims, as they were recorded, have their mean and variance."""
    (thresholds, ceilings), count = claims.tally(claims.threshold, claims.ceiling)
    observed = np.array([claims.mean(claims.size), claims.mean(claims.square)])
    curve_at, bounds = _around(start)

    def gaps(point: Floats) -> Floats:
        curve = curve_at(point)
        weights = count / count.sum() / (curve.survival(thresholds) + _TINY)
        expected = [weights @ curve.capped_moment(k, thresholds, ceilings) for k in (1, 2)]
        return np.asarray(np.log(np.array(expected) / observed + _TINY))

    found = optimize.least_squares(
        gaps, np.zeros(2), bounds=np.transpose(bounds), xtol=1e-14, ftol=1e-14, gtol=1e-14
    )
    if np.abs(found.fun).max() > 1e-7:
        raise NoFit('found no curve with the moments of these claims. Set fit = "likelihood".')
    return curve_at(found.x)


def _around(start: Curve) -> tuple[Callable[[Floats], Curve], list[tuple[float, float]]]:
    """Curves by two coordinates that are 0 at `start`, and the bounds of the search.

    On truncated claims with a heavy tail the likelihood can rise for ever, towards a curve with
    all its claims unseen. The bounds stop it where the numbers are still finite.
    """
    if isinstance(start, Lognormal):
        mu, sigma = start.mu, start.sigma
        widest = max(float(np.log(5 / sigma)), 0.5)
        return (
            lambda at: Lognormal(float(mu + sigma * at[0]), float(sigma * np.exp(at[1]))),
            [(-30, 30), (-3, widest)],
        )
    assert isinstance(start, Gamma)
    shape, scale = start.shape, start.scale
    return (
        lambda at: Gamma(float(shape * np.exp(at[0])), float(scale * np.exp(at[1] - at[0]))),
        [(-10, 10), (-15, 10)],
    )
