"""The Tweedie power p by maximum likelihood, without reading the rows into Python.

With α = (2 - p) / (p - 1), a row's log-likelihood is its kernel over φ, and if y > 0 also

    ln Σ_j z^j / (j! Γ(j α)) - ln y,    ln z = (1 + α)(u - ln φ) - α ln(p - 1) - ln(2 - p)

where j counts the claims behind y, and u = ln w + (2 - p) ln y. That part is free of μ and smooth
in u. So SQL gives the mean and the spread of ln y and ln w in narrow bins, and each bin stands as
two points with the same mean and variance of u, which leaves an error of the third order.
"""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from scipy import special

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.amounts import tweedie
from rating_engine.models.glm.family import Family, Means, falling_root

BINS_PER_UNIT = 32

# The columns of sql/models/loss_bins.sql.
Bins = Mapping[str, Vector]

_POWERS = (1.02, 1.98)
_DECIMALS = 4


def profiled(bins: Bins, power: float = 1.5) -> Family:
    family = tweedie(power)

    def saturated(_: Cells) -> float:
        points, rows = _points(bins, power)
        return float(rows @ np.exp(points)) / ((1 - power) * (2 - power))

    def reshaped(fitted: Means) -> Family:
        found = _likeliest(bins, fitted)
        # Keeping a power that is as good as found stops two roundings from taking turns.
        is_found = abs(found - power) < 0.6 * 10**-_DECIMALS
        return profiled(bins, power if is_found else round(found, _DECIMALS))

    return replace(
        family,
        sums={},
        saturated=saturated,
        log_likelihood=lambda cells, deviance: _log_likelihood(
            bins, power, saturated(cells) - deviance / 2
        ),
        estimated=1,
        reshaped=reshaped,
        caution=None
        if _POWERS[0] + 0.001 < power < _POWERS[1] - 0.001
        else f"has its likeliest power at {power:g}, the end of the range searched, so its costs "
        "do not look like sums of gamma claims. Set `power`, or model frequency and severity.",
    )


def _likeliest(bins: Bins, fitted: Means) -> float:
    from scipy import optimize

    def loss(power: float) -> float:
        kernel = sum(float(tweedie(power).kernel(cells, mu).sum()) for cells, mu in fitted)
        return -_log_likelihood(bins, power, kernel)

    options = {"xatol": 10 ** -(_DECIMALS + 1)}
    return float(optimize.minimize_scalar(loss, bounds=_POWERS, options=options).x)


def _points(bins: Bins, power: float) -> tuple[Vector, Vector]:
    """Values of u, and the rows that each stands for."""
    k, rows = 2 - power, bins["rows"]
    mean, square = bins["w"] + k * bins["y"], bins["ww"] + 2 * k * bins["yw"] + k * k * bins["yy"]
    places = ((mean - mean.min()) * BINS_PER_UNIT).astype(np.intp)
    count, first, second = (np.bincount(places, rows * value) for value in (1, mean, square))
    count, first, second = count[count > 0], first[count > 0], second[count > 0]
    centre = first / count
    spread = np.sqrt(np.maximum(second / count - centre**2, 0))
    return np.concatenate([centre - spread, centre + spread]), np.tile(count / 2, 2)


def _log_likelihood(bins: Bins, power: float, kernel: float) -> float:
    """At the likeliest φ, where -kernel / φ is 1 + α times the expected number of claims."""
    points, rows = _points(bins, power)

    def score(log_phi: float) -> float:
        claims = rows @ _series(points - log_phi, power)[1]
        return math.log(-kernel * (power - 1) / claims) - log_phi

    highest = math.log(-kernel * (power - 1) / rows.sum())  # one claim in each row with a cost
    log_phi = falling_root(score, highest - 12, highest, 1e-6)
    series = rows @ _series(points - log_phi, power)[0]
    return float(kernel * math.exp(-log_phi) + series - bins["rows"] @ bins["y"])


def _series(points: Vector, power: float) -> tuple[Vector, Vector]:
    """The logarithm of the sum over j and the mean of j, at each u - ln φ.

    The terms rise and fall like a normal curve. Where that is wide, every few stand for the rest.
    """
    alpha = (2 - power) / (power - 1)
    log_z = (1 + alpha) * points - alpha * math.log(power - 1) - math.log(2 - power)
    peak = np.maximum(np.exp(points) / (2 - power), 1)
    width = np.sqrt(peak / (1 + alpha))
    stride, reach = np.ceil(width / 4), min(int(10 * width.max()) + 8, 48)
    j = np.round(peak)[:, None] + stride[:, None] * np.arange(-reach, reach + 1)
    terms = np.full(j.shape, -np.inf)
    terms[j > 0] = -special.gammaln(j[j > 0] + 1) - special.gammaln(alpha * j[j > 0])
    terms += j * log_z[:, None]
    top = terms.max(axis=1)
    shares = np.exp(terms - top[:, None])
    sums = shares.sum(axis=1)
    return top + np.log(stride * sums), (shares * j).sum(axis=1) / sums
