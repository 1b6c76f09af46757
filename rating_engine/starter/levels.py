"""Proposes the bands or groups of a factor, so that every level has claims enough to fit."""

import bisect
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import Self

# Narrower at the ends, where young drivers and powerful cars are. By the claims that they need.
_QUANTILES = {
    2000: [0.03, 0.1, 0.25, 0.5, 0.75, 0.9, 0.97],
    400: [0.1, 0.3, 0.7, 0.9],
    0: [0.33, 0.67],
}


@dataclass(frozen=True)
class Totals:
    """The experience of some rows."""

    exposure: float = 0
    claims: float = 0
    cost: float = 0
    # Over rows, the squared cost divided by the claims.
    squares: float = 0
    rows_with_cost: int = 0

    def __add__(self, other: Self) -> Self:
        return type(self)(
            *(a + b for a, b in zip(vars(self).values(), vars(other).values(), strict=True))
        )


@dataclass
class Levels:
    """The keys of [factors.NAME], and the experience of each level that they make."""

    totals: list[Totals]
    bands: list[float] = field(default_factory=list)
    groups: dict[str, list[str]] = field(default_factory=dict)
    missing: str | float | None = None


def banded(values: dict[float, Totals], absent: Totals | None, fewest: float) -> Levels:
    """Bands at round numbers near quantiles of exposure. `absent` is the rows with no value."""
    numbers = sorted(values)
    below = list(accumulate(values[number].exposure for number in numbers))
    claims = sum(totals.claims for totals in values.values())

    def quantile(share: float) -> float:
        return numbers[min(bisect.bisect_right(below, share * below[-1]), len(numbers) - 1)]

    shares = next(shares for needed, shares in _QUANTILES.items() if claims >= needed)
    slack = [min(share, 1 - share) / 6 for share in shares]
    wanted = {
        roundest(quantile(q - d), quantile(q + d)) for q, d in zip(shares, slack, strict=True)
    }
    if len(numbers) <= len(shares) + 3:
        wanted = set(numbers)
    elif numbers[0] in wanted:  # a heap at the lowest value, such as the best bonus, is one band
        wanted.add(numbers[1])
    edges = sorted(wanted - {numbers[0]})
    totals = [Totals() for _ in range(len(edges) + 1)]
    for number in numbers:
        totals[bisect.bisect_right(edges, number)] += values[number]
    while edges and min(claims_of := [band.claims for band in totals]) < fewest:
        thin = claims_of.index(min(claims_of))
        neighbours = [i for i in (thin - 1, thin + 1) if 0 <= i < len(totals)]
        first = min(thin, min(neighbours, key=claims_of.__getitem__))
        totals[first : first + 2] = [totals[first] + totals[first + 1]]
        del edges[first]
    return _with_missing(Levels(totals, bands=edges), absent, fewest, quantile(0.5))


def grouped(values: dict[str, Totals], absent: Totals | None, fewest: float) -> Levels:
    """Each value is a level, and those with too few claims share one."""
    by_claims = sorted(values, key=lambda value: (values[value].claims, value))
    count = sum(values[value].claims < fewest for value in values)
    while 0 < count < len(values) and sum(values[v].claims for v in by_claims[:count]) < fewest:
        count += 1
    thin, kept = by_claims[:count], by_claims[count:]
    levels = Levels([values[value] for value in kept])
    if thin:
        name = "other"
        while name in map(str.lower, kept):
            name += "s"
        levels.groups = {name: sorted(thin)}
        levels.totals.append(sum((values[value] for value in thin), Totals()))
    return _with_missing(levels, absent, fewest, by_claims[-1])


def _with_missing(
    levels: Levels, absent: Totals | None, fewest: float, usual: str | float
) -> Levels:
    """Rows with no value get a level of their own, or the usual one if they are too few."""
    if absent is not None:
        levels.missing = "missing" if absent.claims >= fewest else usual
        levels.totals += [absent] * (absent.claims >= fewest)
    return levels


def roundest(low: float, high: float) -> float:
    """The number with the fewest digits between two."""
    if low <= 0 <= high:
        return 0
    largest = math.floor(math.log10(max(abs(low), abs(high))))
    for power in range(largest, largest - 6, -1):
        for step in (10.0**power, 10.0**power / 2):
            nearest = round(round((low + high) / 2 / step) * step, 1 - power)
            if low <= nearest <= high:
                return nearest
    return low


def frequency_score(levels: Sequence[Totals]) -> float:
    """Pearson's chi-square for one frequency at every level, per degree of freedom."""
    whole = sum(levels, Totals())
    expected = [level.exposure * whole.claims / whole.exposure for level in levels]
    pairs = zip(levels, expected, strict=True)
    return sum((level.claims - e) ** 2 / e for level, e in pairs if e) / (len(levels) - 1)


def severity_p_value(levels: Sequence[Totals]) -> float:
    """The F test of a one-way analysis of the mean cost, weighted by claims."""
    from scipy.special import fdtrc

    levels = [level for level in levels if level.claims]
    whole = sum(levels, Totals())
    explained = sum(level.cost**2 / level.claims for level in levels)
    within, freedom = whole.squares - explained, whole.rows_with_cost - len(levels)
    if len(levels) < 2 or freedom <= 0 or within <= 0:
        return 1.0
    between = max(explained - whole.cost**2 / whole.claims, 0) / (len(levels) - 1)
    return float(fdtrc(len(levels) - 1, freedom, between / (within / freedom)))
