"""Link functions. sql/macros/links.sql has the same means for pricing."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import special

from rating_engine.models.cells import Vector


@dataclass(frozen=True)
class Link:
    """η from μ and back, and the first two derivatives of μ in η, given both."""

    predictor: Callable[[Vector], Vector]
    mean: Callable[[Vector], Vector]
    slope: Callable[[Vector, Vector], Vector]
    curvature: Callable[[Vector, Vector], Vector]


def _density(eta: Vector) -> Vector:
    return np.asarray(np.exp(-(eta**2) / 2) / np.sqrt(2 * np.pi))


LINKS = {
    "log": Link(np.log, np.exp, lambda _, mu: mu, lambda _, mu: mu),
    "identity": Link(
        lambda mu: mu,
        lambda eta: eta,
        lambda _, mu: np.ones_like(mu),
        lambda _, mu: np.zeros_like(mu),
    ),
    "logit": Link(
        special.logit,
        special.expit,
        lambda _, mu: mu * (1 - mu),
        lambda _, mu: mu * (1 - mu) * (1 - 2 * mu),
    ),
    "probit": Link(
        special.ndtri,
        special.ndtr,
        lambda eta, _: _density(eta),
        lambda eta, _: -eta * _density(eta),
    ),
    "inverse": Link(
        lambda mu: 1 / mu,
        lambda eta: 1 / eta,
        lambda _, mu: -(mu**2),
        lambda _, mu: 2 * mu**3,
    ),
    "inverse_square": Link(
        lambda mu: mu**-2,
        lambda eta: eta**-0.5,
        lambda _, mu: -(mu**3) / 2,
        lambda _, mu: 3 * mu**5 / 4,
    ),
}
