"""Coarser factors: the same raw values in fewer levels."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from rating_engine.experience.factors import Factor, band_labels, level_key
from rating_engine.models.cells import Vector
from rating_engine.models.design import Indices

_FINE_BANDS = 20
_LONGEST_NAME = 40


def regrouped(factor: Factor, pools: Indices, ordered: bool) -> tuple[Factor, Indices]:
    """The factor with a level for each pool, and the new code of each old level.

    `pools` has the first level of each level's pool.
    """
    leaders, codes = np.unique(pools, return_inverse=True)
    parts = [list(compress(factor.levels, pools == leader)) for leader in leaders]
    edges = [factor.edges[code - 1] for code in leaders[1:] if code <= len(factor.edges)]
    levels: list[str] = []
    if edges and not has_labels(factor):
        levels = band_labels(edges)
    taken = set(map(level_key, [*factor.levels, *factor.members]))
    for part in parts[len(levels) :]:
        name = _name(part, ordered)
        while len(part) > 1 and level_key(name) in taken:
            name += " (merged)"
        levels.append(name)
    renamed = {old: levels[code] for old, code in zip(factor.levels, codes, strict=True)}
    coarser = replace(
        factor,
        levels=tuple(levels),
        edges=tuple(edges),
        members={value: renamed[level] for value, level in factor.members.items()},
        missing=factor.missing and renamed[factor.missing],
        unknown=factor.unknown and renamed[factor.unknown],
        base=factor.base and renamed[factor.base],
    )
    return coarser, codes


def has_labels(factor: Factor) -> bool:
    return list(factor.levels[: len(factor.edges) + 1]) != band_labels(factor.edges)


def _name(levels: Sequence[str], ordered: bool) -> str:
    if ordered and len(levels) > 1:
        return f"{levels[0]} to {levels[-1]}"
    every = " + ".join(levels)
    short = len(every) <= _LONGEST_NAME or len(levels) <= 2
    return every if short else f"{levels[0]} and {len(levels) - 1} more"


def finely_banded(factor: Factor, values: Vector, weights: Vector) -> Factor | None:
    """A numeric factor in bands of about equal weight, with round edges. None if it has two values
    or fewer, since its slope then says all there is."""
    distinct, places = np.unique(values, return_inverse=True)
    if len(distinct) <= 2:
        return None
    if len(distinct) <= _FINE_BANDS:
        gaps = np.diff(distinct)
        edges = [_round_down(value, gap) for value, gap in zip(distinct[1:], gaps, strict=True)]
    else:
        weight = np.bincount(places, weights)
        bands = np.floor((np.cumsum(weight) - weight) / weight.sum() * _FINE_BANDS + 1e-9)
        lowest = distinct[np.unique(bands, return_index=True)[1]]
        gaps = np.gradient(lowest) if len(lowest) > 1 else np.ones(1)
        rounded = set(map(_round, lowest[1:], gaps[1:]))
        edges = sorted(edge for edge in rounded if distinct[0] < edge <= distinct[-1])
    if not edges:
        return None
    banded = Factor(factor.name, factor.expr, "banded", tuple(band_labels(edges)), tuple(edges))
    return replace(banded, missing=factor.missing and banded.find(factor.missing))


def _round(edge: float, gap: float) -> float:
    """To a step of 1, 2 or 5 times a power of ten, about as long as the gap between edges."""
    digits = -math.floor(math.log10(gap))
    leading = gap * 10.0**digits
    step = 5 if leading >= 4 else 2 if leading >= 2 else 1
    return round(round(float(edge) / step, digits) * step, digits) + 0.0  # no negative zero


def _round_down(value: float, gap: float) -> float:
    """By less than the gap to the value below, so that each keeps a band to itself."""
    digits = -math.floor(math.log10(gap / 2))
    rounded = round(float(value), digits)
    return rounded if rounded <= value else round(rounded - 10.0**-digits, digits)
