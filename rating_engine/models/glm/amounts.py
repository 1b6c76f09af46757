"""The families of amounts. Their likelihoods take the deviance's estimate of the dispersion."""

import math

import numpy as np

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.family import Derivatives, Family, exponential, where_positive


def _gamma_likelihood(cells: Cells, deviance: float) -> float | None:
    """With the dispersion at deviance / total weight, and weights counted as repeats."""
    weight = float(cells.weight.sum())
    if deviance <= 0:
        return None
    shape = weight / deviance
    logs = -float(cells.sums["saturated"].sum()) - weight  # Σ w ln y
    return weight * (shape * math.log(shape) - math.lgamma(shape) - shape - 0.5) - logs


GAMMA = Family(
    name="gamma",
    links=("log", "inverse", "identity"),
    responses=("severity", "damage_ratio"),
    variance=lambda _, mu: mu**2,
    derivatives=exponential(lambda _, mu: mu**2, lambda *_: 2),
    kernel=lambda cells, mu: -cells.total / mu - cells.weight * np.log(mu),
    sums={"saturated": "gamma_saturated"},
    log_likelihood=_gamma_likelihood,
    power=2,
    has_dispersion=True,
)


def _normal_likelihood(count: float, deviance: float, rest: float) -> float | None:
    if deviance <= 0:
        return None
    return float(rest - count * (1 + math.log(2 * math.pi * deviance / count))) / 2


INVERSE_GAUSSIAN = Family(
    name="inverse_gaussian",
    links=("log", "inverse_square", "inverse", "identity"),
    responses=("severity", "damage_ratio"),
    variance=lambda _, mu: mu * mu * mu,
    derivatives=exponential(lambda _, mu: mu * mu * mu, lambda *_: 3),
    kernel=lambda cells, mu: (cells.weight - cells.total / (2 * mu)) / where_positive(mu),
    sums={"saturated": "inverse_gaussian_saturated", "logs": "logs"},
    log_likelihood=lambda cells, deviance: _normal_likelihood(
        cells.weight.sum(), deviance, -3 * cells.sums["logs"].sum()
    ),
    has_dispersion=True,
)

# Here R takes a weight as a precision, not as a number of repeats.
GAUSSIAN = Family(
    name="gaussian",
    links=("identity", "log", "inverse"),
    responses=("frequency", "occurrence", "severity", "pure_premium", "damage_ratio"),
    variance=lambda _, mu: np.ones_like(mu),
    derivatives=lambda cells, mu: Derivatives(
        cells.total - cells.weight * mu, cells.weight, cells.weight
    ),
    kernel=lambda cells, mu: mu * (cells.total - cells.weight * mu / 2),
    sums={"log_weights": "log_weights"},
    saturated=lambda cells: cells.sums["squares"].sum() / 2,
    log_likelihood=lambda cells, deviance: _normal_likelihood(
        cells.sums["rows"].sum(), deviance, cells.sums["log_weights"].sum()
    ),
    has_dispersion=True,
)


def tweedie(power: float) -> Family:
    """The variance is μ to a power between 1 and 2: a Poisson number of gamma claims."""

    def variance(_: Cells, mu: Vector) -> Vector:
        return np.asarray(mu**power)

    def kernel(cells: Cells, mu: Vector) -> Vector:
        inner = cells.total / (1 - power) - cells.weight * mu / (2 - power)
        return np.asarray(mu ** (1 - power) * inner)

    return Family(
        name="tweedie",
        links=("log",),
        responses=("pure_premium",),
        variance=variance,
        derivatives=exponential(variance, lambda *_: power),
        kernel=kernel,
        sums={"saturated": "tweedie_saturated"},
        log_likelihood=lambda *_: None,
        has_dispersion=True,
        power=power,
        shape={"power": power},
    )
