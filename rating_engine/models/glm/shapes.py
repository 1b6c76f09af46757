"""Fits the coefficients together with a family's shape, such as θ or the Tweedie power.

Each is fitted in turn with the other held. That takes few rounds, because every family is written
in terms of its mean, about which the shape says little or nothing.
"""

from dataclasses import dataclass, replace

from rating_engine.models.cells import Vector
from rating_engine.models.glm import irls

_ROUNDS = 100


@dataclass(frozen=True)
class Shaped:
    # With the family at its fitted shape.
    problem: irls.Problem
    solution: irls.Solution
    # The fit at the shape that the search started from.
    first: irls.Solution


def solve(problem: irls.Problem, start: Vector, max_iterations: int) -> Shaped:
    solution = first = irls.solve(problem, start, max_iterations)
    iterations = solution.iterations
    for _ in range(_ROUNDS):
        if problem.family.reshaped is None or not solution.converged:
            break
        family = problem.family.reshaped(problem.cells, solution.state.mean)
        problem = replace(problem, family=family)
        solution = irls.solve(problem, solution.state.parameters, max_iterations)
        iterations += solution.iterations
        if solution.iterations == 1:  # the means did not move, so neither would the shape
            break
    else:
        solution = replace(solution, converged=False)
    return Shaped(problem, replace(solution, iterations=iterations), first)
