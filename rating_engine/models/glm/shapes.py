"""Fits the coefficients together with a family's shape, such as θ or the Tweedie power.

Each is fitted in turn with the other held. That takes few rounds where the shape says little about
the mean. Where it says much, as the beta's does, the rounds shrink by a steady ratio, and Aitken's
extrapolation skips to their limit.
"""

from dataclasses import dataclass, replace

import numpy as np

from rating_engine.models.cells import Vector
from rating_engine.models.glm import irls

_ROUNDS = 100
_LONGEST_SKIP = 20


@dataclass(frozen=True)
class Shaped:
    # With the family at its fitted shape.
    problem: irls.Problem
    solution: irls.Solution
    # The fit at the shape that the search started from.
    first: irls.Solution


def solve(problem: irls.Problem, start: Vector, max_iterations: int) -> Shaped:
    solution = first = irls.solve(problem, start, max_iterations)
    iterations, path = solution.iterations, list[irls.State]()
    for _ in range(_ROUNDS):
        if problem.family.reshaped is None or not solution.converged:
            break
        state = solution.state
        if len(path) == 3:
            state, path = _limit(problem, *path), []
        problem = replace(problem, family=problem.family.reshaped(state))
        solution = irls.solve(problem, state.parameters, max_iterations)
        path.append(solution.state)
        iterations += solution.iterations
        if solution.iterations == 1:  # the means did not move, so neither would the shape
            break
    else:
        solution = replace(solution, converged=False)
    return Shaped(problem, replace(solution, iterations=iterations), first)


def _limit(problem: irls.Problem, one: irls.State, two: irls.State, last: irls.State) -> irls.State:
    design, along, square = problem.design, 0.0, 0.0
    steps = [design.effects(b.parameters - a.parameters) for a, b in ((one, two), (two, last))]
    for _, rows, _ in design.pieces(problem.cells):
        before, after = map(rows.times, steps)
        along, square = along + float(after @ before), square + float(before @ before)
    ratio = along / square if square else 0.0
    if not 0 < ratio < 1:
        return last
    skip = min(ratio / (1 - ratio), _LONGEST_SKIP)
    limit = irls.State(problem, last.parameters + skip * (last.parameters - two.parameters))
    return limit if np.isfinite(limit.kernel) else last
