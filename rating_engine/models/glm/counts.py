"""The families of claim numbers. A row with exposure e has the mean m = e μ."""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.family import (
    ALIKE_ROWS,
    COUNT,
    EXPOSURE,
    Family,
    Means,
    exponential,
    falling_root,
)

# A θ above these is taken as infinite.
_THETAS = (1e-8, 1e6)

POISSON = Family(
    name="poisson",
    links=("log", "identity"),
    responses=("frequency", "occurrence"),
    variance=lambda _, mu: mu,
    derivatives=exponential(lambda _, mu: mu, lambda *_: 1),
    kernel=lambda cells, mu: cells.total * np.log(mu) - cells.weight * mu,
    sums={"saturated": "poisson_saturated", "saturated_likelihood": "poisson_likelihood"},
    log_likelihood=lambda cells, deviance: cells.sums["saturated_likelihood"].sum() - deviance / 2,
    has_dispersion=False,
    power=1,
)

QUASI_POISSON = replace(
    POISSON,
    name="quasi_poisson",
    responses=("frequency", "occurrence", "pure_premium"),
    sums={"saturated": "poisson_saturated"},
    log_likelihood=lambda *_: None,
    has_dispersion=True,
)


def _bernoulli_variance(cells: Cells, mu: Vector) -> Vector:
    return mu * (1 - cells.codes[EXPOSURE] * mu)


def _bernoulli_kernel(cells: Cells, mu: Vector) -> Vector:
    chance = cells.codes[EXPOSURE] * mu
    misses = cells.sums["rows"] - cells.total
    return np.asarray(cells.total * np.log(chance) + misses * np.log1p(-chance))


BERNOULLI = Family(
    name="bernoulli",
    links=("logit", "probit"),
    responses=("occurrence",),
    variance=_bernoulli_variance,
    derivatives=exponential(
        _bernoulli_variance, lambda cells, mu: 2 - 1 / (1 - cells.codes[EXPOSURE] * mu)
    ),
    kernel=_bernoulli_kernel,
    keys=ALIKE_ROWS,
    saturated=lambda _: 0.0,
    log_likelihood=lambda _, deviance: -deviance / 2,
    has_dispersion=False,
)


def claimants(cells: Cells) -> tuple[Vector, Vector, Vector]:
    """The count, the exposure and the number of rows of each cell with claims."""
    chosen = np.flatnonzero(cells.total)
    return cells.codes[COUNT][chosen], cells.codes[EXPOSURE][chosen], cells.sums["rows"][chosen]


def negative_binomial(theta: float = math.inf) -> Family:
    """The variance is m + m² / θ. At an infinite θ it is the Poisson."""
    finite = math.isfinite(theta)

    def spread(cells: Cells, mu: Vector) -> Vector:
        return np.asarray(cells.codes[EXPOSURE] * mu / theta)

    def variance(cells: Cells, mu: Vector) -> Vector:
        return mu * (1 + spread(cells, mu))

    def kernel(cells: Cells, mu: Vector) -> Vector:
        size = cells.total + cells.sums["rows"] * theta
        return np.asarray(cells.total * np.log(mu) - size * np.log1p(spread(cells, mu)))

    def saturated(cells: Cells) -> float:
        y, exposure, rows = claimants(cells)
        rest = (y + theta) * np.log1p(y / theta) if finite else y
        return float(rows @ (y * np.log(y / exposure) - rest))

    def log_likelihood(cells: Cells, deviance: float) -> float:
        y, exposure, rows = claimants(cells)
        constant = y * np.log(exposure) - special.gammaln(y + 1)
        if finite:  # ln Γ(y + θ) - ln Γ(θ), in a form that keeps its digits at a large θ
            constant += special.gammaln(y) - special.betaln(y, theta) - y * math.log(theta)
        return float(rows @ constant) + saturated(cells) - deviance / 2

    return Family(
        name="negative_binomial",
        links=("log", "identity"),
        responses=("frequency",),
        variance=variance,
        derivatives=exponential(variance, lambda cells, mu: 2 - 1 / (1 + spread(cells, mu))),
        kernel=kernel if finite else POISSON.kernel,
        keys=ALIKE_ROWS,
        saturated=saturated,
        log_likelihood=log_likelihood,
        has_dispersion=False,
        shape={"theta": theta if finite else None},
        estimated=1,
        reshaped=lambda fitted: negative_binomial(_likeliest_theta(fitted)),
        caution=None
        if finite
        else "has claim numbers that vary no more than a Poisson's, so θ is infinite and it is the "
        'Poisson model. Choose family = "poisson".',
    )


def _digamma_rise(theta: float, y: Vector) -> Vector:
    """ψ(θ + y) - ψ(θ). At a large θ the subtraction would lose the digits that rare claims need."""
    if theta < 1000:
        return np.asarray(special.digamma(theta + y) - special.digamma(theta))
    product = theta * (theta + y)
    return np.asarray(
        np.log1p(y / theta) + y / (2 * product) + y * (2 * theta + y) / (12 * product**2)
    )


def _likeliest_theta(fitted: Means) -> float:
    def of_piece(cells: Cells, mu: Vector, theta: float) -> float:
        y, _, rows = claimants(cells)
        counts, places = np.unique(y, return_inverse=True)
        means, excess = cells.codes[EXPOSURE] * mu, cells.weight * mu - cells.total
        gains = np.bincount(places, rows) @ _digamma_rise(theta, counts)
        losses = cells.sums["rows"] @ np.log1p(means / theta)
        return float(gains - losses + np.sum(excess / (theta + means)))

    def score(log_theta: float) -> float:
        theta = math.exp(log_theta)
        return theta * sum(of_piece(cells, mu, theta) for cells, mu in fitted)

    low, high = map(math.log, _THETAS)
    found = falling_root(score, low, high)
    return math.inf if found == high else math.exp(found)
