"""Sums by each factor, or by each pair of factors, from one pass over rows or cells.

Summing by a few blocks of factors, and those sums by each factor, is far cheaper than summing by
each factor.
"""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations, repeat
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from rating_engine.engines.base import Engine
from rating_engine.engines.sql import Sql
from rating_engine.experience.blocks import IN_CACHE, blocks
from rating_engine.experience.factors import Factor

Sums = Mapping[str, NDArray[np.float64]]
# Each factor or pair in turn, with an axis for each in its sums.
Tables = Iterator[tuple[tuple[Factor, ...], Sums]]

_BLOCK_LEVELS = {1: IN_CACHE, 2: 256}


class Margins:
    """`order` is 1 for each factor and 2 for each pair. None of the factors is numeric."""

    def __init__(self, factors: Sequence[Factor], order: Literal[1, 2]) -> None:
        self._factors, self._order = factors, order
        self._blocks = blocks(factors, _BLOCK_LEVELS[order])
        count = len(self._blocks)
        self._crossings = list(combinations(range(count), min(order, count)))

    def of_rows(self, engine: Engine, rows: Sql, columns: Sequence[str]) -> Tables:
        """`rows` has the factors' codes as factor_0, factor_1..."""
        found = engine.arrays(
            "experience/margins",
            rows=rows,
            blocks=[block.sql for block in self._blocks],
            crossings=self._crossings,
            columns=columns,
        )
        numbers = [found[f"code_{i}"].astype(np.int64) for i in range(len(self._blocks))]
        return self._tables(
            ([each[own] for each in numbers], {name: found[name][own] for name in columns})
            for own in (found["crossing"] == i for i in range(len(self._crossings)))
        )

    def of_cells(self, codes: Sequence[NDArray[Any]], sums: Sums) -> Tables:
        return self._tables(repeat(([block.packed(codes) for block in self._blocks], sums)))

    def _tables(self, parts: Iterable[tuple[Sequence[NDArray[np.int64]], Sums]]) -> Tables:
        """From what is to be summed by each crossing, with its number in every block."""
        tables: dict[tuple[int, ...], Sums] = {}
        for crossing, (numbers, sums) in zip(self._crossings, parts, strict=False):
            chosen = [self._blocks[i] for i in crossing]
            shape = [block.size for block in chosen]
            places = np.ravel_multi_index([numbers[i] for i in crossing], shape)
            axes = {place: size for block in chosen for place, size in block.sizes.items()}
            crossed = {
                name: np.bincount(places, values, math.prod(shape)).astype(float)
                for name, values in sums.items()
            }
            for wanted in set(combinations(axes, self._order)) - set(tables):
                others = tuple(axis for axis, place in enumerate(axes) if place not in wanted)
                tables[wanted] = {
                    name: values.reshape(list(axes.values())).sum(axis=others)
                    for name, values in crossed.items()
                }
        for wanted in sorted(tables):
            yield tuple(self._factors[place] for place in wanted), tables[wanted]
