"""The straight line through an index and its test, and the rank correlation of two indices."""

import math
from dataclasses import dataclass
from functools import cache
from itertools import permutations

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]

_MOST_TO_PERMUTE = 8


@dataclass(frozen=True)
class Line:
    fitted: Vector
    slope: float
    std_error: float
    statistic: float
    p_value: float
    r_squared: float


def line(x: Vector, y: Vector, weights: Vector) -> Line:
    """Weighted least squares on three points or more. What cannot be measured is NaN."""
    mean = np.average(y, weights=weights)
    across, up = x - np.average(x, weights=weights), y - mean
    if np.ptp(y) <= 1e-12 * abs(mean):  # only rounding is left to fit
        return Line(np.full(len(y), mean), 0.0, 0.0, math.nan, math.nan, math.nan)
    spread = float(weights @ across**2)
    slope = float(weights @ (across * up)) / spread
    left = float(weights @ (up - slope * across) ** 2)
    std_error = math.sqrt(left / (len(x) - 2) / spread)
    statistic = slope / std_error if std_error else math.copysign(math.inf, slope)
    r_squared = 1 - left / float(weights @ up**2)
    p_value = _two_sided(statistic, len(x) - 2)
    return Line(mean + slope * across, slope, std_error, statistic, p_value, r_squared)


def spearman(first: Vector, second: Vector) -> tuple[float, float]:
    """The rank correlation and its two-sided p-value, which is exact for a few points."""
    a, b, count = _centred_ranks(first), _centred_ranks(second), len(first)
    if not (scale := math.sqrt(float(a @ a) * float(b @ b))):
        return math.nan, math.nan
    rho = float(a @ b) / scale
    if count <= _MOST_TO_PERMUTE:
        return rho, float(np.mean(np.abs(a[_orders(count)] @ b) >= abs(a @ b)))
    if abs(rho) >= 1:
        return rho, 0.0
    return rho, _two_sided(rho * math.sqrt((count - 2) / (1 - rho**2)), count - 2)


def _centred_ranks(values: Vector) -> Vector:
    """Ties share their mean rank. The last digits of a parallel sum must not break one."""
    rounded = [float(f"{value:.12g}") for value in values]
    _, place, counts = np.unique(rounded, return_inverse=True, return_counts=True)
    ranks: Vector = (np.cumsum(counts) - (counts - 1) / 2)[place]
    return ranks - (len(values) + 1) / 2


@cache
def _orders(count: int) -> NDArray[np.intp]:
    return np.array(list(permutations(range(count))))


def _two_sided(statistic: float, freedom: int) -> float:
    from scipy.special import stdtr

    return float(2 * stdtr(freedom, -abs(statistic)))
