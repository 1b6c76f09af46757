"""Atkinson's simulated envelope: where the ordered residuals fall when the model is true."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import special

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.diagnostics.influence import Columns
from rating_engine.models.diagnostics.residuals import Residuals, deviance_residuals
from rating_engine.models.glm import irls
from rating_engine.models.glm.family import EXPOSURE, Family
from rating_engine.models.glm.method import Fitted

_POINTS = 1_000
# A level that draws no claims never settles, but its residuals are soon nothing.
_ITERATIONS = 12

Random = np.random.Generator
# Draws each cell's total, given its mean per unit of weight and the dispersion.
Draw = Callable[[Random, Family, Cells, Vector, float], Vector]


def _negative_binomial(
    random: Random, family: Family, cells: Cells, mu: Vector, _: float
) -> Vector:
    if theta := family.shape["theta"]:
        size = cells.sums["rows"] * theta
        mu = mu * random.gamma(size, 1 / size)
    return np.asarray(random.poisson(cells.weight * mu))


def _tweedie(random: Random, family: Family, cells: Cells, mu: Vector, phi: float) -> Vector:
    power = family.shape["power"] or 1.5
    claims = random.poisson(cells.weight * mu ** (2 - power) / (phi * (2 - power)))
    return random.gamma(claims * (2 - power) / (power - 1), phi * (power - 1) * mu ** (power - 1))


def _quasi_poisson(random: Random, _: Family, cells: Cells, mu: Vector, phi: float) -> Vector:
    """It names no distribution. These two have its mean and its variance."""
    if phi <= 1:
        return np.asarray(phi * random.poisson(cells.weight * mu / phi))
    return np.asarray(random.poisson(random.gamma(cells.weight * mu / (phi - 1), phi - 1)))


DRAWS: dict[str, Draw] = {
    "poisson": _quasi_poisson,
    "quasi_poisson": _quasi_poisson,
    "negative_binomial": _negative_binomial,
    "bernoulli": lambda random, _, cells, mu, __: random.binomial(
        cells.sums["rows"].astype(np.int64), cells.codes[EXPOSURE] * mu
    ).astype(float),
    "gamma": lambda random, _, cells, mu, phi: np.maximum(
        random.gamma(cells.weight / phi, phi * mu), 1e-100 * mu
    ),
    "inverse_gaussian": lambda random, _, cells, mu, phi: (
        cells.weight * random.wald(mu, cells.weight / phi)
    ),
    "gaussian": lambda random, _, cells, mu, phi: random.normal(
        cells.weight * mu, np.sqrt(phi * cells.weight)
    ),
    "tweedie": _tweedie,
}


def envelope(
    fitted: Fitted, found: Residuals, simulations: int, seed: int, confidence: float
) -> Columns:
    """Columns of the view `envelope`. The dispersion, shape and leverages stay as fitted."""
    problem, state = fitted.problem, fitted.solution.state
    count = int(np.isfinite(found.standardised(found.deviance)).sum())
    ranks = np.unique(np.linspace(0, count - 1, min(count, _POINTS)).round().astype(int))

    def ordered(residuals: Vector) -> Vector:
        return np.sort(found.standardised(residuals)).take(ranks)  # NaN sorts last

    # The database gives cells in no fixed order, and a seed must give the same band every time.
    keys = [problem.cells.codes[name] for name in problem.family.keys]
    order = np.lexsort([*keys, found.places])
    in_order, back = problem.cells.take(order), np.argsort(order)
    random, family, simulated = np.random.default_rng(seed), problem.family, []
    for _ in range(simulations):
        total = DRAWS[family.name](random, family, in_order, state.mean[order], found.dispersion)
        cells = replace(problem.cells, total=total[back].astype(float))
        mean = irls.solve(replace(problem, cells=cells), state.parameters, _ITERATIONS).state.mean
        simulated.append(ordered(deviance_residuals(family, cells, found.places, mean)))
    shares = [(1 - confidence) / 2, 0.5, (1 + confidence) / 2]
    lower, median, upper = np.quantile(simulated, shares, axis=0, method="weibull")
    return {
        "position": ranks,
        "normal_quantile": special.ndtri((ranks + 5 / 8) / (count + 1 / 4)),
        "residual": ordered(found.deviance),
        "lower": lower,
        "median": median,
        "upper": upper,
    }
