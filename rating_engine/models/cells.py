"""Cells: one per distinct combination of levels, with the sums that a fit needs."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
# For each factor, the code of each cell: the place of its level, or its value if it is numeric.
Codes = Mapping[str, NDArray[Any]]

# The arrays of so many cells stay in the processor's cache, and their memory is used again.
_PIECE = 16_000


@dataclass(frozen=True)
class Cells:
    """Rows have a weight w and a response y. A cell has Σw, Σwy, and further sums by name."""

    codes: Codes
    weight: Vector
    total: Vector
    sums: Mapping[str, Vector]

    def __len__(self) -> int:
        return len(self.weight)

    def batches(self) -> Iterable["Cells"]:
        """One pass over the cells, wherever they are."""
        return [self]

    def pieces(self) -> Iterator["Cells"]:
        """The same in smaller parts."""
        return (batch.take(span) for batch in self.batches() for span in spans(len(batch)))

    def overall(self) -> "Cells":
        """As one cell."""
        sums = {name: values.sum(keepdims=True) for name, values in self.sums.items()}
        return Cells({}, self.weight.sum(keepdims=True), self.total.sum(keepdims=True), sums)

    def take(self, chosen: Mask | NDArray[np.intp] | slice) -> Self:
        return type(self)(
            {name: codes[chosen] for name, codes in self.codes.items()},
            self.weight[chosen],
            self.total[chosen],
            {name: values[chosen] for name, values in self.sums.items()},
        )


@dataclass(frozen=True)
class StoredCells(Cells):
    """Cells that stay in the database. It has no codes, and its sums are those of `overall`."""

    count: int
    read: Callable[[], Iterable[Cells]]

    @classmethod
    def of(cls, count: int, read: Callable[[], Iterable[Cells]]) -> Self:
        parts = [batch.overall() for batch in read()]
        weight, total = (sum(getattr(p, name) for p in parts) for name in ("weight", "total"))
        sums = {name: np.sum([p.sums[name] for p in parts], axis=0) for name in parts[0].sums}
        return cls({}, np.asarray(weight), np.asarray(total), sums, count, read)

    def __len__(self) -> int:
        return self.count

    def batches(self) -> Iterable[Cells]:
        return self.read()


def add_at(totals: Vector, places: NDArray[Any], values: Vector) -> None:
    """Add each value to the total at its place."""
    if len(totals) == 1:
        totals += values.sum()
    else:  # ten times slower unless the type is the very object that numpy calls float64
        np.add.at(totals, places, np.asarray(values, dtype=float).view(float))


def spans(count: int) -> Iterator[slice]:
    """The pieces in which to work through so many cells."""
    return (slice(start, start + _PIECE) for start in range(0, count, _PIECE))
