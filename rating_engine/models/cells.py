"""Cells: one per distinct combination of levels, with the sums that a fit needs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Vector = NDArray[np.float64]
Mask = NDArray[np.bool_]
# For each factor, the code of each cell: the place of its level, or its value if it is numeric.
Codes = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Cells:
    """Rows have a weight w and a response y. A cell has Σw, Σwy, and further sums by name."""

    codes: Codes
    weight: Vector
    total: Vector
    sums: Mapping[str, Vector]

    def __len__(self) -> int:
        return len(self.weight)

    def take(self, chosen: Mask | NDArray[np.intp] | slice) -> Self:
        return type(self)(
            {name: codes[chosen] for name, codes in self.codes.items()},
            self.weight[chosen],
            self.total[chosen],
            {name: values[chosen] for name, values in self.sums.items()},
        )
