"""A family is a small record of functions of cells.

A row with weight w and response y has the log-likelihood w (y θ(μ) - κ(μ)) / φ plus a part free of
μ. All rows of a cell share μ, so they add up to its kernel, total θ(μ) - weight κ(μ). The deviance
of the rows is twice the gap between the kernels at μ = y and at the fit. The sums that each family
needs are macros in sql/macros/families.sql.

Where the likelihood is not linear in the exposure, a cell holds only rows of one exposure and one
count, which are among its `codes` as EXPOSURE and COUNT. μ is always per unit of weight.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from rating_engine.models.cells import Cells, Vector

# No factor's name has a colon.
EXPOSURE, COUNT = ":exposure", ":count"
ALIKE_ROWS = {EXPOSURE: "weight", COUNT: "total"}

OfCells = Callable[[Cells, Vector], Vector]
# All the cells with their means, in pieces. It can be read again and again.
Means = Iterable[tuple[Cells, Vector]]


@dataclass(frozen=True)
class Derivatives:
    """Of each cell's kernel in μ: the first, minus the second, and the mean of the latter."""

    score: Vector
    observed: Vector
    expected: Vector


def summed_saturated(cells: Cells) -> float:
    return float(cells.sums["saturated"].sum())


@dataclass(frozen=True)
class Family:
    name: str
    # The first link is the default.
    links: tuple[str, ...]
    responses: tuple[str, ...]
    # A row's variance is φ V / w.
    variance: OfCells
    derivatives: Callable[[Cells, Vector], Derivatives]
    # For each cell at its μ. Not finite where μ is impossible.
    kernel: OfCells
    # From the cells and the deviance, as R's logLik.
    log_likelihood: Callable[[Cells, float], float | None]
    has_dispersion: bool
    # If V is μ to a power from 1 to 2, that power.
    power: float | None = None
    # The macro of each further sum, by the sum's name. It is called with a fixed `shape`.
    sums: Mapping[str, str] = field(default_factory=dict)
    # The columns of the rows that a cell's rows share, besides their levels.
    keys: Mapping[str, str] = field(default_factory=dict)
    # The sum of the kernels at μ = y. None if the cells cannot tell: then there is no deviance,
    # and the kernel is the whole log-likelihood.
    saturated: Callable[[Cells], float] | None = summed_saturated
    # Parameters such as θ, by their columns in the view `models`, and how many are estimated.
    shape: Mapping[str, float | None] = field(default_factory=dict)
    estimated: int = 0
    # This family with the shape that is likeliest at the given means. None if the shape is fixed.
    reshaped: Callable[[Means], "Family"] | None = None
    # The expected information between each cell's μ and the shape, and that of the shape. None if
    # the first is zero, or if R's convention is to take the shape as known.
    coupling: Callable[[Cells, Vector], tuple[Vector, float]] | None = None
    # What the user should know of a fit that ends at this shape.
    caution: str | None = None


def likelihood_columns(likelihood: float | None, estimated: float, rows: int) -> dict[str, Any]:
    """The log-likelihood with AIC and BIC, as in the view `models`."""
    costs = {"aic": 2, "bic": math.log(rows)}
    return {"log_likelihood": likelihood} | {
        name: None if likelihood is None else cost * estimated - 2 * likelihood
        for name, cost in costs.items()
    }


def exponential(
    variance: OfCells, elasticity: Callable[[Cells, Vector], Vector | float]
) -> Callable[[Cells, Vector], Derivatives]:
    """The derivatives in an exponential family, from V and from μ V' / V."""

    def derivatives(cells: Cells, mean: Vector) -> Derivatives:
        inverse = 1 / variance(cells, mean)
        score, expected = (cells.total - cells.weight * mean) * inverse, cells.weight * inverse
        return Derivatives(score, expected + score * elasticity(cells, mean) / mean, expected)

    return derivatives


def falling_root(
    score: Callable[[float], float], low: float, high: float, tolerance: float = 1e-12
) -> float:
    """Where a likelihood peaks between two bounds, given its slope."""
    from scipy import optimize

    score = cache(score)
    if score(high) >= 0:
        return high
    return low if score(low) <= 0 else float(optimize.brentq(score, low, high, xtol=tolerance))


def where_positive(mean: Vector) -> Vector:
    return mean if mean.min() > 0 else np.where(mean > 0, mean, np.nan)
