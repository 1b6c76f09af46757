"""What the insurer pays on a claim, under a deductible and a limit."""

from dataclasses import dataclass

import numpy as np

from rating_engine.deductibles.curves import Curve, Floats, Sizes


@dataclass(frozen=True)
class Terms:
    """`limit` is the most that is paid on one claim, after the deductible is taken off."""

    deductible: Sizes
    limit: Sizes = np.inf
    franchise: bool = False

    def paid(self, size: Floats) -> Floats:
        kept = 0 if self.franchise else self.deductible
        return np.where(size > self.deductible, np.minimum(size - kept, self.limit), 0.0)

    def expected(self, curve: Curve, above: Sizes = 0.0) -> Floats:
        """E[payment; X > above], which from 0 is the payment per ground-up claim."""
        kept = 0.0 if self.franchise else self.deductible
        low, exhausted = np.maximum(self.deductible, above), kept + self.limit
        partly = curve.partial_moment(1, low, high := np.maximum(low, exhausted))
        partly = partly - kept * curve.partial_moment(0, low, high)
        in_full = np.where(np.isinf(self.limit), 0, self.limit) * curve.survival(high)
        return np.maximum(partly, 0.0) + in_full

    def deflated(self, inflation: float) -> "Terms":
        """In the money of the claims. Inflating every claim is the same as shrinking the terms."""
        growth = 1 + inflation
        return Terms(self.deductible / growth, self.limit / growth, self.franchise)


def reina_sans_payment(curve: Curve, deductible: Sizes) -> Floats:
    """The paper's E[X] - d S(d), which still pays the claims below the deductible."""
    return curve.moment(1) - deductible * curve.survival(deductible)
