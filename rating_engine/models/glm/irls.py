"""One loop for every family and link.

The family gives each cell's score s and information i in μ. With primes for derivatives of μ in η,

    score                 s μ'
    expected information  E(i) μ'²
    observed information  i μ'² - s μ''

Steps use the observed information, which converges quadratically for any link, and fall back on
the expected where that is not positive definite. Standard errors use the expected, as R's do.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import linalg, special

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.design import Design
from rating_engine.models.glm.family import Family
from rating_engine.models.glm.links import Link

MAX_ITERATIONS = 100
_TOLERANCE = 1e-7
_HALVINGS = 40
# Where the observed information is zero but for rounding, this keeps a step within their reach.
_DAMPING = 1e-8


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


@dataclass(frozen=True)
class State:
    parameters: Vector
    predictor: Vector
    mean: Vector
    # The part of the log-likelihood that depends on the parameters, less any penalty.
    kernel: float


@dataclass(frozen=True)
class Solution:
    state: State
    iterations: int
    converged: bool


def evaluate(problem: Problem, parameters: Vector) -> State:
    predictor = problem.design.times(parameters)
    if problem.offset is not None:
        predictor += problem.offset
    with np.errstate(all="ignore"):
        mean = problem.link.mean(predictor)
        kernel = float(problem.family.kernel(problem.cells, mean).sum())
    if problem.penalty:
        kernel -= problem.penalty.cost(parameters)
    return State(parameters, predictor, mean, kernel)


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
    state = evaluate(problem, start)
    for iteration in range(1, max_iterations + 1):
        step = _newton_step(problem, state)
        trial = None if step is None else _search(problem, state, step)
        if step is None or trial is None:
            return Solution(state, iteration, converged=False)
        settled = _settled(state, trial) and np.array_equal(
            trial.parameters, state.parameters + step
        )
        state = trial
        if settled:
            return Solution(state, iteration, converged=True)
    return Solution(state, max_iterations, converged=False)


def _settled(before: State, after: State) -> bool:
    """Judged on the cells, so that it holds for any link and any unit of a numeric factor.

    The error left after a Newton step is about the square of the step.
    """
    means = np.abs(after.mean - before.mean).max() / np.abs(before.mean).max()
    predictors = np.abs(after.predictor - before.predictor).max()
    return bool(max(means, predictors / max(1, np.abs(before.predictor).max())) <= _TOLERANCE)


def _newton_step(problem: Problem, state: State) -> Vector | None:
    link, mean = problem.link, state.mean
    with np.errstate(all="ignore"):
        in_mean = problem.family.derivatives(problem.cells, mean)
        slope = link.slope(state.predictor, mean)
        squared, bend = slope**2, in_mean.score * link.curvature(state.predictor, mean)
        observed, expected = in_mean.observed * squared - bend, in_mean.expected * squared
    score = problem.design.transposed_times(in_mean.score * slope)
    for information in (observed + _DAMPING * expected, expected):
        try:
            if problem.penalty:
                gram = problem.design.gram(information)
                return problem.penalty.step(gram, score, state.parameters)
            factor = linalg.cho_factor(problem.design.gram(information), overwrite_a=True)
        except (linalg.LinAlgError, ValueError):
            continue
        return np.asarray(linalg.cho_solve(factor, score, check_finite=False))
    return None


def _search(problem: Problem, state: State, step: Vector) -> State | None:
    """The longest of the step, its half, its quarter... that does not lower the likelihood."""
    rounding = 1e-12 * (abs(state.kernel) + 1)
    for halving in range(_HALVINGS):
        trial = evaluate(problem, state.parameters + step / 2**halving)
        if np.isfinite(trial.kernel) and trial.kernel >= state.kernel - rounding:
            return trial
    return None
