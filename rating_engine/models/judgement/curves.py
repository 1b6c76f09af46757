"""Smooth curves: a natural cubic spline, tabulated at round values and straight between them.

The table is the model, in fitting as in pricing, so nothing is approximated on export. Parameter j
is the height of the curve at knot j above its height at the first knot.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rating_engine.experience.factors import number_text
from rating_engine.models.cells import Vector
from rating_engine.models.design import Indices
from rating_engine.models.identifying import Unfittable

DEFAULT_PARAMETERS = 4
_WHOLE_NUMBERS_LISTED = 120
_PIECES_BETWEEN_KNOTS = 6


@dataclass(frozen=True)
class Curve:
    name: str
    knots: Vector
    # The values that the rate table lists, and a row of the basis for each.
    points: Vector
    basis: Vector
    # Whether the points are every whole number and the data have no others, so no slope is needed.
    is_table: bool

    @property
    def columns(self) -> list[str]:
        """A name for each parameter. No factor has one like it, since none has a colon."""
        return [f"{self.name}: at {number_text(knot)}" for knot in self.knots[1:]]

    def codes(self, values: Vector) -> dict[str, Vector]:
        """The columns of the design, which are flat beyond the outer knots."""
        return {
            name: np.interp(values, self.points, column)
            for name, column in zip(self.columns, self.basis.T, strict=True)
        }

    def place(self, values: Vector) -> Indices:
        """The last point at or below each value, or else the first."""
        return np.maximum(np.searchsorted(self.points, values, side="right") - 1, 0)

    def middle(self, values: Vector, weight: Vector) -> float:
        """The point whose band holds the median."""
        below = np.cumsum(np.bincount(self.place(values), weight))
        return float(self.points[np.searchsorted(below, below[-1] / 2 * (1 - 1e-9))])


def make_curve(
    name: str, shape: int | Sequence[float] | None, values: Vector, weight: Vector
) -> Curve:
    """`shape` is the knots, or a number of parameters."""
    from scipy.interpolate import CubicSpline

    distinct, places = np.unique(values, return_inverse=True)
    whole = bool(np.all(distinct == np.floor(distinct)))
    count = len(shape) - 1 if isinstance(shape, Sequence) else shape or DEFAULT_PARAMETERS
    if len(distinct) <= count:
        raise Unfittable(
            f"has {len(distinct)} different values of {name}, too few for a curve with {count} "
            f"parameters. Lower smooth.{name}, or give the factor levels instead."
        )
    if isinstance(shape, Sequence):
        knots = np.array(shape, dtype=float)
        _require_data_between(name, knots, distinct)
    else:
        knots = _rounded(
            _quantiles(distinct, np.bincount(places, weight).astype(float), count), whole
        )
    is_table = (
        whole and np.all(knots == np.floor(knots)) and knots[-1] - knots[0] <= _WHOLE_NUMBERS_LISTED
    )
    points = np.arange(knots[0], knots[-1] + 1) if is_table else _points(knots, whole)
    basis = CubicSpline(knots, np.eye(len(knots)), bc_type="natural")(points)[:, 1:]
    return Curve(name, knots, points, basis, bool(is_table))


def _require_data_between(name: str, knots: Vector, distinct: Vector) -> None:
    """A piece beyond the data would be an extrapolation."""
    if knots[1] <= distinct[0] or knots[-2] >= distinct[-1]:
        raise Unfittable(
            f"has values of {name} from {distinct[0]:g} to {distinct[-1]:g} only, so an end of "
            f"its curve has no data. Move the knots of smooth.{name} into that range."
        )


def _quantiles(distinct: Vector, weight: Vector, count: int) -> Vector:
    """The two ends, and values that share out the weight between them. A heap has one knot."""
    inner, places = np.cumsum(weight[1:-1]), [0]
    for knot in range(1, count):
        place = 1 + int(np.searchsorted(inner, inner[-1] * knot / count * (1 - 1e-9)))
        places.append(min(max(place, places[-1] + 1), len(distinct) - 1 - (count - knot)))
    return distinct[[*places, -1]].astype(float)


def _rounded(knots: Vector, whole: bool) -> Vector:
    """Each by less than half the way to a neighbour. The ends move outward."""
    gaps = np.diff(knots)
    room = np.minimum(np.append(gaps, np.inf), np.insert(gaps, 0, np.inf))
    unit = np.maximum(10 ** np.floor(np.log10(room / 10)), 1 if whole else 0)
    counts = np.round(knots / unit, 6)
    counts = np.array([np.floor(counts[0]), *np.round(counts[1:-1]), np.ceil(counts[-1])])
    return _tidy(counts * unit)


def _points(knots: Vector, whole: bool) -> Vector:
    """The knots, and between each pair the multiples of a step of 1, 2 or 5 times a power of 10."""
    found = [knots]
    for low, high in pairwise(knots):
        most = (high - low) / _PIECES_BETWEEN_KNOTS
        power = 10.0 ** math.floor(math.log10(most))
        step = max(power * (5 if most >= 5 * power else 2 if most >= 2 * power else 1), whole)
        first, last = math.ceil(low / step + 0.25), math.floor(high / step - 0.25)
        found.append(_tidy(np.arange(first, last + 1) * step))
    return np.unique(np.concatenate(found))


def _tidy(values: Vector) -> Vector:
    """0.3 for 0.30000000000000004, and no negative zero."""
    return np.array([float(f"{value:.14g}") + 0.0 for value in values])
