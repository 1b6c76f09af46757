"""Sums by each factor, or by each pair of factors, from one scan of the rows."""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations

import numpy as np

from rating_engine.engines.base import Engine
from rating_engine.engines.sql import Sql
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Vector

_BLOCK_LEVELS = 128


def margins(
    engine: Engine, rows: Sql, factors: Sequence[Factor], columns: Sequence[str], order: int
) -> Iterator[tuple[tuple[Factor, ...], dict[str, Vector]]]:
    """Each set of `order` factors in turn, with the sum of each column over its levels.

    `rows` has the factors' codes as factor_0, factor_1... None of them is numeric.
    """
    sizes = [len(factor.levels) for factor in factors]
    blocks = _pack(sizes)
    tables = list(combinations(range(len(blocks)), min(order, len(blocks))))
    found = engine.arrays(
        "diagnostics/margins",
        rows=rows,
        blocks=[
            [(i, math.prod(sizes[j] for j in block if j > i)) for i in block] for block in blocks
        ],
        tables=tables,
        columns=columns,
    )
    sums: dict[tuple[int, ...], dict[str, Vector]] = {}
    for number, table in enumerate(tables):
        own = found["table_number"] == number
        axes = [i for block in table for i in blocks[block]]
        shape = [math.prod(sizes[i] for i in blocks[block]) for block in table]
        places = np.ravel_multi_index([found[f"code_{b}"][own].astype(int) for b in table], shape)
        crossed = {
            name: np.bincount(places, found[name][own], math.prod(shape)).astype(float)
            for name in columns
        }
        for wanted in set(combinations(axes, order)) - set(sums):
            others = tuple(axis for axis, i in enumerate(axes) if i not in wanted)
            sums[wanted] = {
                name: values.reshape([sizes[i] for i in axes]).sum(axis=others)
                for name, values in crossed.items()
            }
    for wanted in sorted(sums):
        yield tuple(factors[i] for i in wanted), sums[wanted]


def _pack(sizes: Sequence[int]) -> list[list[int]]:
    """Runs of consecutive factors that have few levels between them."""
    blocks: list[list[int]] = []
    for i, size in enumerate(sizes):
        if not blocks or size * math.prod(sizes[j] for j in blocks[-1]) > _BLOCK_LEVELS:
            blocks.append([])
        blocks[-1].append(i)
    return blocks
