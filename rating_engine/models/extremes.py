"""Finds the cells of a grid where a sum of small tables is lowest, without listing the grid.

Factors are minimised out from the last to the first (bucket elimination). That leaves, for any
levels of the first few factors, the least sum that the rest can add. A search from the first factor
to the last then follows only the branches that end at or below the limit.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rating_engine.models.cells import Vector
from rating_engine.models.design import Indices

_LARGEST_TABLE = 2_000_000


@dataclass(frozen=True)
class Table:
    """A value for each combination of some factors, whose numbers rise. Infinity bars a cell."""

    axes: tuple[int, ...]
    values: Vector


@dataclass(frozen=True)
class Lowest:
    # A row of codes for each cell found, the lowest first.
    places: Indices
    sums: Vector
    # False if there may be more.
    complete: bool


def lowest(tables: Sequence[Table], sizes: Sequence[int], limit: float, most: int) -> Lowest:
    """Up to `most` cells whose sum is at most `limit`."""
    buckets, messages, least = _eliminate(tables, sizes)
    bounds = np.array([least] if least <= limit else [])
    places, complete = np.zeros((len(bounds), 0), dtype=np.intp), True
    for axis, size in enumerate(sizes):
        grown = np.zeros((len(bounds), size)) + bounds[:, None]
        for table in buckets[axis]:
            grown += table.values[tuple(places[:, a] for a in table.axes[:-1])]
        for table in messages[axis]:
            grown -= table.values[tuple(places[:, a] for a in table.axes)][..., None]
        kept = np.flatnonzero(grown <= limit)
        if len(kept) > most:
            kept, complete = kept[np.argpartition(grown.ravel()[kept], most)[:most]], False
        kept = kept[np.lexsort((kept, grown.ravel()[kept]))]
        places, bounds = np.column_stack([places[kept // size], kept % size]), grown.ravel()[kept]
    return Lowest(places, bounds, complete)


def _eliminate(
    tables: Sequence[Table], sizes: Sequence[int]
) -> tuple[list[list[Table]], list[list[Table]], float]:
    """For each factor, the tables that end with it and their minima over it. And the least sum."""
    buckets: list[list[Table]] = [[] for _ in range(len(sizes) + 1)]
    messages: list[list[Table]] = [[] for _ in sizes]
    for table in tables:
        buckets[table.axes[-1] if table.axes else -1].append(table)
    for axis in reversed(range(len(sizes))):
        for joined in _joined(buckets[axis], sizes):
            message = Table(joined.axes[:-1], np.asarray(joined.values.min(axis=-1)))
            messages[axis].append(message)
            buckets[message.axes[-1] if message.axes else -1].append(message)
    return buckets, messages, sum(float(table.values) for table in buckets[-1])


def _joined(tables: Sequence[Table], sizes: Sequence[int]) -> list[Table]:
    """Their sum, or sums of a few each where that would be too large. Their minima still bound."""
    joined: list[Table] = []
    for table in tables:
        for place, other in enumerate(joined):
            axes = tuple(sorted({*table.axes, *other.axes}))
            if math.prod(sizes[a] for a in axes) <= _LARGEST_TABLE and len(axes) <= 30:
                one, two = (
                    t.values.reshape([sizes[a] if a in t.axes else 1 for a in axes])
                    for t in (table, other)
                )
                joined[place] = Table(axes, one + two)
                break
        else:
            joined.append(table)
    return joined
