"""Packs the codes of several factors into one number, which is far quicker to group by."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rating_engine.engines.sql import Sql, fragment
from rating_engine.experience.factors import Factor

# So many groups stay in the processor's cache.
IN_CACHE = 4096
# SQL packs in doubles, which hold every whole number up to this.
EXACT = 2**53
_PIECE = 16_000


@dataclass(frozen=True)
class Block:
    """The codes are the digits of the number, with the first factor's the most significant."""

    # Each factor's number of levels, by its place among the columns factor_0, factor_1...
    sizes: Mapping[int, int]

    @property
    def size(self) -> int:
        return math.prod(self.sizes.values())

    @property
    def sql(self) -> Sql:
        sizes = list(self.sizes.values())
        strides = {place: math.prod(sizes[i + 1 :]) for i, place in enumerate(self.sizes)}
        return fragment("rows.packed", strides, self.size)

    def packed(self, codes: Sequence[NDArray[Any]]) -> NDArray[np.int64]:
        """As `sql`, from the codes at every place."""
        numbers = np.zeros(len(codes[0]), dtype=np.int64)
        for place, size in self.sizes.items():
            numbers *= size
            numbers += codes[place]
        return numbers

    def unpacked(self, numbers: NDArray[Any]) -> dict[int, NDArray[np.int32]]:
        """The codes at each place."""
        digits = np.empty((len(self.sizes), len(numbers)), dtype=np.int32)
        whole = np.int32 if self.size < 2**31 else np.int64
        for start in range(0, len(numbers), _PIECE):
            rest: NDArray[Any] = numbers[start : start + _PIECE].astype(whole)
            for codes, size in zip(digits[::-1], reversed([*self.sizes.values()]), strict=True):
                before = rest // size  # far quicker than divmod
                codes[start : start + _PIECE], rest = rest - before * size, before
        return dict(zip(self.sizes, digits, strict=True))


def blocks(factors: Sequence[Factor], most: int) -> list[Block]:
    """Runs of factors with at most so many combinations of levels. Numeric ones are left out."""
    runs: list[dict[int, int]] = []
    for place, factor in enumerate(factors):
        if not factor.is_numeric:
            if not runs or math.prod(runs[-1].values()) * len(factor.levels) > most:
                runs.append({})
            runs[-1][place] = len(factor.levels)
    return [Block(sizes) for sizes in runs]
