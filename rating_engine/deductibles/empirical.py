"""The distribution of the claims themselves, by the product-limit estimator."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from rating_engine.deductibles.curves import Curve, Floats, Sizes
from rating_engine.deductibles.fitting import Claims
from rating_engine.deductibles.payments import Terms


@dataclass(frozen=True)
class Empirical:
    """A probability for each cell of claims, with `curve` wherever no claim could be seen.

    That is below the lowest threshold, and above the largest claim if it was capped. On complete
    claims the curve plays no part and every claim has the same probability.
    """

    claims: Claims
    probability: Floats
    curve: Curve
    lowest: float
    highest: float
    # The probability above `highest`, over the curve's own.
    tail: float

    @classmethod
    def of(cls, claims: Claims, curve: Curve) -> Self:
        ended = np.where(claims.capped, 0, claims.count)
        sizes, which = np.unique(claims.size, return_inverse=True)
        events = np.bincount(which, ended)
        # A capped claim is at least its ceiling, so it is still at risk there.
        at_risk = _count_below(claims.threshold, claims.count, sizes)
        at_risk -= _count_below(claims.size, claims.count, sizes)
        # If the few claims seen so far all end, those above a higher threshold must still count.
        at_risk[:-1] += at_risk[:-1] == events[:-1]
        lowest, highest = float(claims.threshold.min()), float(sizes[-1])
        left = curve.survival(lowest) * np.cumprod(np.r_[1, 1 - events / at_risk])
        tail = left[-1] / max(float(curve.survival(highest)), 1e-300)
        return cls(claims, (left[:-1] / at_risk)[which] * ended, curve, lowest, highest, tail)

    def survival(self, sizes: Floats) -> Floats:
        """P(X > size) for many sizes."""
        seen = _count_below(-self.claims.size, self.probability, -sizes)
        return seen + self._unseen_survival(sizes)

    def share_above(self, deductible: Sizes) -> float:
        """P(X > deductible), where the deductible may differ from cell to cell."""
        seen = self.probability @ (self.claims.size > deductible)
        return float(seen) + self._average(self._unseen_survival(deductible))

    def payment(self, terms: Terms) -> float:
        below = terms.expected(self.curve) - terms.expected(self.curve, self.lowest)
        above = self.tail * terms.expected(self.curve, self.highest)
        return float(self.probability @ terms.paid(self.claims.size)) + self._average(below + above)

    def _unseen_survival(self, size: Sizes) -> Floats:
        below = self.curve.partial_moment(0, np.minimum(size, self.lowest), self.lowest)
        return below + self.tail * self.curve.survival(np.maximum(size, self.highest))

    def _average(self, values: Floats) -> float:
        return self.claims.mean(values) if np.ndim(values) else float(values)

    def distance(self) -> float:
        """Kolmogorov's distance from the curve, among the claims large enough to be seen."""
        sizes = np.unique(self.claims.size)
        sides = np.r_[np.nextafter(sizes, 0), sizes]
        gap = np.abs(self.survival(sides) - self.curve.survival(sides)).max()
        return float(gap / self.curve.survival(self.lowest))


def _count_below(values: Floats, counts: Floats, points: Floats) -> Floats:
    order = np.argsort(values)
    return np.asarray(np.r_[0, np.cumsum(counts[order])][np.searchsorted(values[order], points)])
