"""The beta regression of damage ratios, inflated at 1.

A share ω of claims are total losses. The others are beta with the mean m and the precision φ, whose
shapes are a = m φ and b = (1 - m) φ. The likelihood splits in two, so ω is the observed share and
the cells that are fitted hold only partial losses. The price is ω + (1 - ω) m.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from rating_engine.engines.base import Row
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.glm.family import (
    Derivatives,
    Family,
    Means,
    falling_root,
    likelihood_columns,
)
from rating_engine.tariff.rates import RateModel

TOTAL_LOSS = ":total_loss"

_PRECISIONS = (1e-6, 1e7)
_UNEVEN = 0.001


def beta(precision: float = 2.0) -> Family:
    def kernel(cells: Cells, m: Vector) -> Vector:
        a, b = m * precision, (1 - m) * precision
        logs = (a - 1) * cells.sums["logs"] + (b - 1) * cells.sums["complement_logs"]
        return np.asarray(logs - cells.weight * special.betaln(a, b))

    def trigammas(m: Vector) -> tuple[Vector, Vector]:
        return special.zeta(2, m * precision), special.zeta(2, (1 - m) * precision)

    def derivatives(cells: Cells, m: Vector) -> Derivatives:
        in_a, in_b = _scores(cells, m, precision)
        information = cells.weight * precision**2 * np.add(*trigammas(m))
        return Derivatives(precision * (in_a - in_b), information, information)

    def coupling(cells: Cells, m: Vector) -> tuple[Vector, float]:
        of_a, of_b = trigammas(m)
        own = m**2 * of_a + (1 - m) ** 2 * of_b - special.zeta(2, precision)
        return cells.weight * precision * (m * of_a - (1 - m) * of_b), float(cells.weight @ own)

    return Family(
        name="beta",
        links=("logit", "probit"),
        responses=("damage_ratio",),
        variance=lambda _, m: m * (1 - m) / (1 + precision),
        derivatives=derivatives,
        kernel=kernel,
        sums={"logs": "logs", "complement_logs": "complement_logs", "excesses": "excesses"},
        keys={TOTAL_LOSS: "total_loss"},
        saturated=None,
        log_likelihood=lambda *_: None,
        has_dispersion=False,
        shape={"beta_precision": precision},
        estimated=1,
        reshaped=lambda fitted: beta(_likeliest_precision(fitted)),
        coupling=coupling,
    )


def _scores(cells: Cells, m: Vector, precision: float) -> tuple[Vector, Vector]:
    """Of each cell, in a and in b."""
    whole = special.digamma(precision)
    return (
        cells.sums["logs"] + cells.weight * (whole - special.digamma(m * precision)),
        cells.sums["complement_logs"]
        + cells.weight * (whole - special.digamma((1 - m) * precision)),
    )


def _likeliest_precision(fitted: Means) -> float:
    def of_piece(cells: Cells, m: Vector, precision: float) -> float:
        in_a, in_b = _scores(cells, m, precision)
        return float(m @ in_a + (1 - m) @ in_b)

    def score(log_precision: float) -> float:
        return sum(of_piece(cells, m, math.exp(log_precision)) for cells, m in fitted)

    low, high = map(math.log, _PRECISIONS)
    return math.exp(falling_root(score, low, high))


@dataclass(frozen=True)
class TotalLosses:
    """The claims that the beta leaves out."""

    rows: int
    claims: float
    partial_claims: float

    @property
    def share(self) -> float:
        return self.claims / (self.claims + self.partial_claims)

    def in_summary(self, summary: Row) -> Row:
        """The statistics of the partial losses, extended to all claims."""
        likelihood = summary["log_likelihood"] + float(
            special.xlogy(self.claims, self.share) + self.partial_claims * math.log1p(-self.share)
        )
        rows = summary["observations"] + self.rows
        estimated = summary["parameters"] + 1 + bool(self.rows)
        return summary | {
            "observations": rows,
            "total_loss_share": self.share,
            **likelihood_columns(likelihood, estimated, rows),
        }

    def in_rates(self, partial: RateModel) -> RateModel:
        return replace(partial, scale=1 - self.share, shift=self.share)


def set_apart(cells: Cells) -> tuple[Cells, TotalLosses]:
    is_total = cells.codes[TOTAL_LOSS] > 0
    partial, total = cells.take(~is_total), cells.take(is_total)
    rows = int(total.sums["rows"].sum())
    return partial, TotalLosses(rows, float(total.weight.sum()), float(partial.weight.sum()))


def cautions(cells: Cells, factors: Sequence[Factor], losses: TotalLosses) -> list[str]:
    """From the cells of all claims."""
    found = []
    if excesses := cells.sums["excesses"].sum():
        found.append(
            f"counts as total losses the {excesses:,.0f} claims that cost more than the sum "
            "insured, and does not price what they cost above it."
        )
    if uneven := [f.name for f in factors if losses.rows and _is_uneven(cells, f, losses.share)]:
        found.append(
            f"gives every policy the same share of total losses, {losses.share:.2%}, but in the "
            f"data it varies with {listed(uneven)}. Give total losses a coverage of their own, "
            'with a model of response = "occurrence".'
        )
    return found


def _is_uneven(cells: Cells, factor: Factor, share: float) -> bool:
    """The score test of one share of total losses against a share by level, or a slope."""
    codes, excess = cells.codes[factor.name], cells.weight * (cells.codes[TOTAL_LOSS] - share)
    if factor.is_numeric:
        centred = codes - np.average(codes, weights=cells.weight)
        scores, spreads = np.array([centred @ excess]), np.array([centred**2 @ cells.weight])
    else:
        scores, spreads = np.bincount(codes, excess), np.bincount(codes, cells.weight)
    used = spreads > 0
    freedom = used.sum() - (not factor.is_numeric)
    statistic = np.sum(scores[used] ** 2 / spreads[used]) / (share * (1 - share))
    return bool(freedom and special.chdtrc(freedom, statistic) < _UNEVEN)
