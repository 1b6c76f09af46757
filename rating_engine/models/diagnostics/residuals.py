"""Leverage and residuals on the table of cells, as R gives them for a GLM fitted to that table.

Some families are fitted on finer parts, which also share an exposure and a count. A cell's
information, variance and likelihood are then the sums over its parts.
"""

from dataclasses import dataclass, replace

import numpy as np

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.collapsing import Collapser
from rating_engine.models.design import Indices
from rating_engine.models.glm import irls
from rating_engine.models.glm.family import Family
from rating_engine.models.glm.method import Fitted
from rating_engine.models.glm.statistics import covariance

_STEPS = 80
# A cell with this leverage has a parameter to itself, and no residual.
_SATURATED = 1 - 1e-8


@dataclass(frozen=True)
class Residuals:
    cells: Cells
    # The cell of each part that the model was fitted on.
    places: Indices
    expected: Vector
    leverage: Vector
    deviance: Vector
    pearson: Vector
    parameters: int
    dispersion: float

    @property
    def freedom(self) -> Vector:
        """1 - leverage, or NaN where that is nothing."""
        return np.where(self.leverage < _SATURATED, 1 - self.leverage, np.nan)

    def standardised(self, residuals: Vector) -> Vector:
        return np.asarray(residuals / np.sqrt(self.dispersion * self.freedom))

    @property
    def cooks_distance(self) -> Vector:
        return self.standardised(self.pearson) ** 2 * self.leverage / self.freedom / self.parameters


def residuals(fitted: Fitted) -> Residuals | None:
    """None if the information is singular."""
    problem, state = fitted.problem, fitted.solution.state
    parts, family = problem.cells, problem.family
    known_shape = replace(problem, family=replace(family, coupling=None))
    if (unscaled := covariance(known_shape, state, 1.0)) is None:
        return None
    cells, places = Collapser(parts).collapse(list(fitted.structure.factors))
    leverage = irls.expected_information(problem, state) * problem.design.quadratic_forms(unscaled)
    expected = np.bincount(places, parts.weight * state.mean).astype(float)
    variance = np.bincount(places, parts.weight * family.variance(parts, state.mean))
    dispersion = fitted.summary["dispersion"]
    return Residuals(
        cells,
        places,
        expected,
        np.bincount(places, leverage).clip(0, 1),
        deviance_residuals(family, parts, places, state.mean),
        (cells.total - expected) / np.sqrt(variance),
        round(fitted.summary["parameters"]) if problem.penalty else problem.design.width,
        dispersion if dispersion > 0 else np.nan,
    )


def deviance_residuals(family: Family, parts: Cells, places: Indices, mean: Vector) -> Vector:
    """The signed root of twice the likelihood that a cell would gain from a mean of its own."""
    fitted = np.bincount(places, family.kernel(parts, mean))
    score = np.bincount(places, family.derivatives(parts, mean).score)
    # With no claims the best mean is 0, where every kernel is 0.
    best = np.zeros(len(fitted))
    claimed = np.bincount(places, parts.total) != 0
    own = claimed[places]
    if own.any():
        among = (np.cumsum(claimed) - 1)[places[own]]
        best[claimed] = _best_kernels(family, parts.take(own), among, mean[own])
    return np.asarray(np.sign(score) * np.sqrt(2 * np.maximum(best - fitted, 0)))


def _best_kernels(family: Family, parts: Cells, places: Indices, start: Vector) -> Vector:
    """Fisher scoring on every cell's mean at once. Where a cell is one part, one step is exact."""
    mean = np.bincount(places, start) / np.bincount(places)
    best, reach = np.bincount(places, family.kernel(parts, start)), np.ones(len(mean))
    with np.errstate(all="ignore"):
        for _ in range(_STEPS):
            slopes = family.derivatives(parts, mean[places])
            step = reach * np.bincount(places, slopes.score) / np.bincount(places, slopes.expected)
            if not np.any(np.abs(step) > 1e-10 * np.abs(mean)):
                break
            trial = np.bincount(places, family.kernel(parts, (mean + step)[places]))
            better = np.isfinite(trial) & (trial >= best)
            mean, best = np.where(better, mean + step, mean), np.where(better, trial, best)
            reach = np.where(better, reach, reach / 2)
    return np.asarray(best, dtype=float)
