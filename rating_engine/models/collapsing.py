"""Merges the cells that agree in some of their codes. No row is read again."""

from collections.abc import Sequence

import numpy as np

from rating_engine.models.cells import Cells, Vector
from rating_engine.models.design import Indices

# Up to this many possible combinations for each cell, they are ticked off and need no sort.
_DENSE = 8


class Collapser:
    def __init__(self, cells: Cells) -> None:
        self.cells = cells
        self._ranks: dict[str, tuple[Indices, int]] = {}

    def is_quick(self, names: Sequence[str]) -> bool:
        """Whether collapsing to these codes is cheap, which is also when it saves most."""
        combinations = np.prod([float(self._ranked(name)[1]) for name in names])
        return bool(combinations <= _DENSE * len(self.cells))

    def collapse(self, names: Sequence[str]) -> tuple[Cells, Indices]:
        """The merged cells in the order of their codes, and the place of each old cell in them."""
        cells = self.cells
        places, count = np.zeros(len(cells), dtype=np.intp), 1
        for name in names:
            ranks, size = self._ranked(name)
            if count * size >= 2**62:
                places, count = _renumbered(places, count)
            places *= size
            places += ranks
            count *= size
        places, count = _renumbered(places, count)
        member = np.empty(count, dtype=np.intp)
        member[places] = np.arange(len(cells))

        def added(values: Vector) -> Vector:
            return np.asarray(np.bincount(places, values, count), dtype=float)

        codes = {name: cells.codes[name].take(member) for name in names}
        sums = {name: added(values) for name, values in cells.sums.items()}
        return Cells(codes, added(cells.weight), added(cells.total), sums), places

    def _ranked(self, name: str) -> tuple[Indices, int]:
        if name not in self._ranks:
            codes = self.cells.codes[name]
            if codes.dtype.kind == "f":
                codes = np.unique(codes, return_inverse=True)[1]
            self._ranks[name] = codes, int(codes.max()) + 1
        return self._ranks[name]


def _renumbered(places: Indices, count: int) -> tuple[Indices, int]:
    """The same order, with no gaps."""
    if count > _DENSE * len(places):
        used, places = np.unique(places, return_inverse=True)
        return places, len(used)
    seen = np.zeros(count, dtype=bool)
    seen[places] = True
    used, numbers = np.flatnonzero(seen), np.empty(count, dtype=np.intp)
    numbers[used] = np.arange(len(used))
    return numbers.take(places), len(used)
