"""Fits a model from the means of a similar one, and forms X'WX only once.

One step of IRLS from those means gives the first parameters. BFGS then corrects the inverse of that
same X'WX from the scores alone. g' H⁻¹ g is about the deviance still to be gained, so the loop
stops when that is far below anything that could sway a comparison.
"""

import numpy as np
from scipy import linalg

from rating_engine.models.cells import Vector
from rating_engine.models.glm import irls

_STEPS = 25
_HALVINGS = 5
DEVIANCE_LEFT = 1e-6


def from_means(problem: irls.Problem, mean: Vector, dispersion: float) -> irls.Solution | None:
    """None if this short cut fails, as it may under a link that allows impossible means."""
    design, link = problem.design, problem.link
    with np.errstate(all="ignore"):
        predictor = link.predictor(mean)
        in_mean = problem.family.derivatives(problem.cells, mean)
        slope = link.slope(predictor, mean)
        weights = in_mean.expected * slope**2
    try:
        factor = linalg.cho_factor(design.gram(weights), overwrite_a=True)
    except (linalg.LinAlgError, ValueError):
        return None
    inverse = linalg.cho_solve(factor, np.eye(design.width), check_finite=False)
    if problem.offset is not None:
        predictor = predictor - problem.offset
    working = design.transposed_times(weights * predictor + in_mean.score * slope)
    state = irls.State(problem, inverse @ working)
    if not np.isfinite(state.kernel):
        return None
    score = _score(problem, state)
    for iteration in range(1, _STEPS + 1):
        step = inverse @ score
        if score @ step <= DEVIANCE_LEFT * dispersion:
            return irls.Solution(state, iteration, converged=True)
        trials = (irls.State(problem, state.parameters + step / 2**n) for n in range(_HALVINGS))
        if not (trial := next((t for t in trials if t.kernel >= state.kernel), None)):
            return None
        moved, before = trial.parameters - state.parameters, score
        state, score = trial, _score(problem, trial)
        if not (bend := moved @ (before - score)) > 0:
            return None
        image = inverse @ (before - score)
        half = np.outer(moved, moved * (1 + (before - score) @ image / bend) / 2 - image) / bend
        inverse += half + half.T
    return None


def _score(problem: irls.Problem, state: irls.State) -> Vector:
    in_mean = problem.family.derivatives(problem.cells, state.mean)
    slope = problem.link.slope(state.predictor, state.mean)
    return problem.design.transposed_times(in_mean.score * slope)
