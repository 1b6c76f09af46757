"""The zero-inflated Poisson: a share ω of rows cannot claim, and the others are Poisson.

It is written in the overall mean μ, so a row with exposure e that can claim has the rate
λ = e μ / (1 - ω). That makes μ the frequency to be priced, and leaves it nearly independent of ω.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.counts import claimants
from rating_engine.models.glm.family import (
    ALIKE_ROWS,
    COUNT,
    EXPOSURE,
    Derivatives,
    Family,
    Means,
    falling_root,
    where_positive,
)

_SHARES = (1e-9, 1 - 1e-9)


@dataclass(frozen=True)
class _Row:
    """One row of each cell."""

    rate: Vector
    log_zero: Vector
    # The chance that a row without claims could have had one.
    able: Vector
    # Of the log-likelihood in λ.
    score: Vector


def _row(cells: Cells, mu: Vector, share: float) -> _Row:
    rate, count = cells.codes[EXPOSURE] * where_positive(mu) / (1 - share), cells.codes[COUNT]
    lucky = math.log1p(-share) - rate
    log_zero = np.logaddexp(math.log(share), lucky) if share else lucky
    able = np.exp(lucky - log_zero)
    return _Row(rate, log_zero, able, np.where(count > 0, count / rate - 1, -able))


def zero_inflated_poisson(share: float = 0.0) -> Family:
    def kernel(cells: Cells, mu: Vector) -> Vector:
        row, count = _row(cells, mu, share), cells.codes[COUNT]
        claimed = math.log1p(-share) + count * np.log(row.rate) - row.rate
        return cells.sums["rows"] * np.where(count > 0, claimed, row.log_zero)

    def information(row: _Row) -> Vector:
        return (1 - share) / row.rate - np.exp(row.log_zero) * row.able * (1 - row.able)

    def derivatives(cells: Cells, mu: Vector) -> Derivatives:
        row, count = _row(cells, mu, share), cells.codes[COUNT]
        slope = row.rate / mu
        once, twice = cells.sums["rows"] * slope, cells.sums["rows"] * slope**2
        observed = np.where(count > 0, count / row.rate**2, -row.able * (1 - row.able))
        return Derivatives(once * row.score, twice * observed, twice * information(row))

    def coupling(cells: Cells, mu: Vector) -> tuple[Vector, float]:
        row, rows = _row(cells, mu, share), cells.sums["rows"]
        claiming, drift = -np.expm1(-row.rate), row.rate / (1 - share)
        # First with λ held, and then with μ held, which moves λ by `drift`.
        cross = -row.able / (1 - share)
        own = claiming**2 * np.exp(-row.log_zero) + claiming / (1 - share)
        moved = cross + drift * information(row)
        return rows * moved * row.rate / mu, float(rows @ (own + drift * (cross + moved)))

    def saturated(cells: Cells) -> float:
        y, _, rows = claimants(cells)
        return float(rows @ (math.log1p(-share) + y * np.log(y) - y))

    def log_likelihood(cells: Cells, deviance: float) -> float:
        y, _, rows = claimants(cells)
        return saturated(cells) - deviance / 2 - float(rows @ special.gammaln(y + 1))

    return Family(
        name="zero_inflated_poisson",
        links=("log",),
        responses=("frequency",),
        variance=lambda cells, mu: mu * (1 + share * cells.codes[EXPOSURE] * mu / (1 - share)),
        derivatives=derivatives,
        kernel=kernel,
        keys=ALIKE_ROWS,
        saturated=saturated,
        log_likelihood=log_likelihood,
        has_dispersion=False,
        shape={"zero_inflation": share},
        estimated=1,
        reshaped=lambda fitted: zero_inflated_poisson(_likeliest_share(fitted)),
        coupling=coupling if share else None,
        caution=None
        if share
        else "has no more rows without a claim than a Poisson would give, so it is the Poisson "
        'model. Choose family = "poisson".',
    )


def _likeliest_share(fitted: Means) -> float:
    def of_piece(cells: Cells, mu: Vector, share: float) -> float:
        row = _row(cells, mu, share)
        zero = -(1 - share) * np.expm1(-row.rate) * np.exp(-row.log_zero)
        scores = np.where(cells.total > 0, -1, zero) + row.score * row.rate
        return float(cells.sums["rows"] @ scores)

    def score(log_odds: float) -> float:
        """In ω, times 1 - ω."""
        return sum(of_piece(cells, mu, float(special.expit(log_odds))) for cells, mu in fitted)

    low, high = special.logit(_SHARES)
    found = falling_root(score, low, high)
    return 0.0 if found == low else float(special.expit(found))
