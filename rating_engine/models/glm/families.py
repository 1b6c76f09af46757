"""The families, each a small record of functions of cells.

A row with weight w and response y has the log-likelihood w (y θ(μ) - κ(μ)) / φ plus a part free of
μ. All rows of a cell share μ, so they add up to its kernel, total θ(μ) - weight κ(μ). The deviance
of the rows is twice the gap between the kernels at μ = y, which SQL sums as `saturated`, and at the
fit. The sums that each family needs are macros in sql/macros/families.sql.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from rating_engine.models.cells import Cells, Vector


@dataclass(frozen=True)
class Family:
    name: str
    # The first link is the default.
    links: tuple[str, ...]
    responses: tuple[str, ...]
    variance: Callable[[Vector], Vector]
    variance_slope: Callable[[Vector], Vector]
    # For each cell at its μ. Not finite where μ is impossible.
    kernel: Callable[[Cells, Vector], Vector]
    # The macro of each further sum, by the sum's name.
    sums: Mapping[str, str]
    # From the cells and the deviance, as R's logLik.
    log_likelihood: Callable[[Cells, float], float | None]
    has_dispersion: bool


def _poisson_likelihood(cells: Cells, deviance: float) -> float:
    return float(cells.sums["saturated_likelihood"].sum() - deviance / 2)


def _gamma_likelihood(cells: Cells, deviance: float) -> float | None:
    """With the dispersion at deviance / total weight, and weights counted as repeats."""
    weight = float(cells.weight.sum())
    if deviance <= 0:
        return None
    shape = weight / deviance
    logs = -float(cells.sums["saturated"].sum()) - weight  # Σ w ln y
    return weight * (shape * math.log(shape) - math.lgamma(shape) - shape - 0.5) - logs


FAMILIES = {
    family.name: family
    for family in (
        Family(
            name="poisson",
            links=("log", "identity"),
            responses=("frequency", "occurrence"),
            variance=lambda mu: mu,
            variance_slope=np.ones_like,
            kernel=lambda cells, mu: cells.total * np.log(mu) - cells.weight * mu,
            sums={"saturated": "poisson_saturated", "saturated_likelihood": "poisson_likelihood"},
            log_likelihood=_poisson_likelihood,
            has_dispersion=False,
        ),
        Family(
            name="gamma",
            links=("log", "inverse", "identity"),
            responses=("severity", "damage_ratio"),
            variance=lambda mu: mu**2,
            variance_slope=lambda mu: 2 * mu,
            kernel=lambda cells, mu: -cells.total / mu - cells.weight * np.log(mu),
            sums={"saturated": "gamma_saturated"},
            log_likelihood=_gamma_likelihood,
            has_dispersion=True,
        ),
    )
}

DEFAULT_FAMILY = {
    "frequency": "poisson",
    "occurrence": "bernoulli",
    "severity": "gamma",
    "pure_premium": "tweedie",
    "damage_ratio": "beta",
}
