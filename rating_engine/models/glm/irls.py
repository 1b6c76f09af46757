"""One loop for every family and link.

The family gives each cell's score s and information i in μ. With primes for derivatives of μ in η,

    score                 s μ'
    expected information  E(i) μ'²
    observed information  i μ'² - s μ''

Steps use the observed information, which converges quadratically for any link, and fall back on
the expected where that is not positive definite. Standard errors use the expected, as R's do.

A step takes one pass over the cells, a piece at a time, and keeps nothing for each cell. So the
same loop serves cells in memory and cells that stay in the database.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np
from scipy import linalg, special

from rating_engine.models.cells import Cells, StoredCells, Vector, spans
from rating_engine.models.cholesky import Cholesky
from rating_engine.models.design import Design, Gram, Rows, Totals
from rating_engine.models.glm.family import Family
from rating_engine.models.glm.links import LINKS, Link

MAX_ITERATIONS = 100
_TOLERANCE = 1e-7
_HALVINGS = 40
# Where the observed information is zero but for rounding, this keeps a step within their reach.
_DAMPING = 1e-8
# No logarithm of a double passes 1000, so a step that moves η by this on average is not the last.
_FAR = 1000 * _TOLERANCE


class Penalty(Protocol):
    """Holds the parameters back, or within bounds."""

    def cost(self, parameters: Vector) -> float:
        """What it takes from the kernel."""

    def step(self, information: Vector, score: Vector, parameters: Vector) -> Vector:
        """The Newton step under it. Raises LinAlgError if there is none."""

    def inverse(self, information: Vector, parameters: Vector) -> tuple[Vector, float]:
        """The unscaled covariance under it, and the effective number of parameters."""


@dataclass(frozen=True)
class Problem:
    """What stays fixed during a fit."""

    design: Design
    cells: Cells
    family: Family
    link: Link
    # A known part of each cell's linear predictor. Only under the log link.
    offset: Vector | None = None
    penalty: Penalty | None = None

    @property
    def power(self) -> float | None:
        """Under the log link, the power of μ that the variance is, if it is one."""
        return self.family.power if self.link is LINKS["log"] else None

    def pieces(self, parameters: Vector) -> Iterator[tuple[Rows, Cells, Vector, Vector]]:
        """One pass: some rows of X, their cells, η and μ."""
        effects = self.design.effects(parameters)
        for span, rows, cells in self.design.pieces(self.cells):
            predictor = rows.times(effects)
            if self.offset is not None:
                predictor += self.offset[span]
            with np.errstate(all="ignore"):
                mean = self.link.mean(predictor)
            yield rows, cells, predictor, mean


@dataclass(frozen=True)
class State:
    """A problem at some parameters. Stored cells have no `predictor` and no `mean`."""

    problem: Problem
    parameters: Vector
    # X' W X with the expected information, if the last pass happened to find it.
    information: Vector | None = None

    @cached_property
    def predictor(self) -> Vector:
        predictor = self.problem.design.times(self.parameters)
        return predictor if self.problem.offset is None else predictor + self.problem.offset

    @cached_property
    def mean(self) -> Vector:
        with np.errstate(all="ignore"):
            return self.problem.link.mean(self.predictor)

    @cached_property
    def kernel(self) -> float:
        """The part of the log-likelihood that depends on the parameters, less any penalty."""
        with np.errstate(all="ignore"):
            kernel = sum(float(self.problem.family.kernel(*piece).sum()) for piece in self)
        return kernel - _cost(self.problem, self.parameters)

    def __iter__(self) -> Iterator[tuple[Cells, Vector]]:
        """One pass: some cells, and their means."""
        if isinstance(self.problem.cells, StoredCells):
            return ((cells, mean) for _, cells, _, mean in self.problem.pieces(self.parameters))
        cells = self.problem.cells
        return ((cells.take(span), self.mean[span]) for span in spans(len(cells)))


@dataclass(frozen=True)
class Solution:
    state: State
    iterations: int
    converged: bool


@dataclass(frozen=True)
class Survey:
    """What one pass finds at some parameters."""

    parameters: Vector
    kernel: float
    score: Vector
    information: Vector
    # How far the step that led here moved the cells. Infinite if that was not measured.
    move: float


def null_parameters(problem: Problem) -> Vector:
    """The fit with an intercept alone, which is the first column."""
    parameters = np.zeros(problem.design.width)
    overall = problem.cells.total.sum() / problem.cells.weight.sum()
    parameters[0] = problem.link.predictor(np.asarray(overall))
    if problem.offset is not None:
        shares = problem.cells.weight / problem.cells.weight.sum()
        parameters[0] -= special.logsumexp(problem.offset, b=shares)
    return parameters


def expected_information(problem: Problem, state: State) -> Vector:
    """Of each cell: the weights W of IRLS."""
    slope = problem.link.slope(state.predictor, state.mean)
    return problem.family.derivatives(problem.cells, state.mean).expected * slope**2


def solve(problem: Problem, start: Vector, max_iterations: int = MAX_ITERATIONS) -> Solution:
    here, iteration, converged = survey(problem, start), 0, False
    while iteration < max_iterations and not converged:
        iteration += 1
        step = newton_step(problem, here)
        if step is None:
            step = newton_step(problem, survey(problem, here.parameters, expected=True))
        if step is None or (found := _search(problem, here, step)) is None:
            break
        # The error left after a full Newton step is about the square of the step.
        here, converged = found, found.move <= _TOLERANCE
    parameters, is_canonical = here.parameters, problem.power == 1
    if is_canonical and converged and not problem.penalty:
        # The last step may have come from a rough score. This one is exact, and takes no pass.
        step = newton_step(problem, here)
        parameters = parameters if step is None else parameters + step
    state = State(problem, parameters, here.information if is_canonical else None)
    return Solution(state, iteration, converged)


def _cost(problem: Problem, parameters: Vector) -> float:
    return problem.penalty.cost(parameters) if problem.penalty else 0.0


def survey(
    problem: Problem,
    parameters: Vector,
    step: Vector | None = None,
    *,
    expected: bool = False,
    actual: Vector | None = None,
) -> Survey:
    """The move of `step` is judged on the cells, so that it suits any link and any unit.

    Given X' y as `actual`, a Poisson's score is that less the intercept's row of X' W X. It saves
    much of the pass, but loses the last digits.
    """
    design, kernel = problem.design, -_cost(problem, parameters)
    score, gram = Totals(design), Gram(design)
    effects = None if step is None else design.effects(step)
    # Of the change in μ, μ, the change in η, and η.
    largest = np.array([0.0, 0.0, 0.0, 1.0])
    with np.errstate(all="ignore"):
        for rows, cells, predictor, mean in problem.pieces(parameters):
            if problem.power is None or (expected and problem.power != 1):
                own, scores, weights = _in_general(problem, cells, predictor, mean, expected)
            else:
                own, scores, weights = _in_logs(problem.power, cells, predictor, mean)
            kernel += own
            gram.add(rows, weights)
            if actual is None:
                score.add(rows, scores)
            if effects:
                change, slope = rows.times(effects), problem.link.slope(predictor, mean)
                sizes = [np.abs(each).max() for each in (change * slope, mean, change, predictor)]
                largest = np.maximum(largest, sizes)
        move = float(np.max(largest[::2] / largest[1::2])) if effects else np.inf
        information = gram.result()
        found = score.result() if actual is None else actual - information[0]
    return Survey(parameters, kernel, found, information, move)


def _in_general(
    problem: Problem, cells: Cells, predictor: Vector, mean: Vector, expected: bool
) -> tuple[float, Vector, Vector]:
    """The kernel of some cells, and the score and the information of each in η."""
    in_mean, slope = problem.family.derivatives(cells, mean), problem.link.slope(predictor, mean)
    if expected:
        weights = in_mean.expected * slope**2
    else:
        weights = (in_mean.observed + _DAMPING * in_mean.expected) * slope**2
        weights -= in_mean.score * problem.link.curvature(predictor, mean)
    return float(problem.family.kernel(cells, mean).sum()), in_mean.score * slope, weights


def _in_logs(
    power: float, cells: Cells, predictor: Vector, mean: Vector
) -> tuple[float, Vector, Vector]:
    """The same in far fewer operations, for the log link and the variance μ to a power."""
    actual, fitted = cells.total, cells.weight * mean
    if power == 1:
        kernel = np.einsum("i,i", actual, predictor) - fitted.sum()
        return float(kernel) if mean.min() > 0 else np.nan, actual - fitted, fitted
    scale = np.exp((1 - power) * predictor)
    actual, fitted = actual * scale, fitted * scale
    rest = np.einsum("i,i", cells.weight, predictor) if power == 2 else fitted.sum() / (2 - power)
    weights = (power - 1) * actual + (2 - power + _DAMPING) * fitted
    return float(actual.sum() / (1 - power) - rest), actual - fitted, weights


def newton_step(problem: Problem, here: Survey) -> Vector | None:
    try:
        if problem.penalty:
            return problem.penalty.step(here.information, here.score, here.parameters)
        return Cholesky(here.information, problem.design.diagonal).solve(here.score)
    except (linalg.LinAlgError, ValueError):
        return None


def _search(problem: Problem, here: Survey, step: Vector) -> Survey | None:
    """The longest of the step, its half, its quarter... that does not lower the likelihood."""
    least = here.kernel - 1e-12 * (abs(here.kernel) + 1)
    if (
        problem.power
        and not problem.penalty
        and here.score @ step > _FAR**2 * here.information[0, 0]
    ):
        actual = here.score + here.information[0] if problem.power == 1 else None
        trial = survey(problem, here.parameters + step, actual=actual)
    else:
        trial = survey(problem, here.parameters + step, step)
    if least <= trial.kernel < np.inf:
        return trial
    for halving in range(1, _HALVINGS):
        parameters = here.parameters + step / 2**halving
        if least <= State(problem, parameters).kernel < np.inf:
            return survey(problem, parameters)
    return None
