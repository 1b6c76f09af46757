"""The text of the column `cell`, which has one form in every view."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Codes


def cell_labels(factors: Iterable[Factor], codes: Codes) -> list[str]:
    """With no factors there is one cell."""
    parts = [_parts(factor, codes[factor.name]) for factor in factors]
    return list(map("; ".join, zip(*parts, strict=True))) if parts else ["all"]


def _parts(factor: Factor, codes: NDArray[Any]) -> list[str]:
    levels = factor.levels
    if factor.is_numeric:
        values, codes = np.unique(codes, return_inverse=True)
        levels = [f"{value:.10g}" for value in values.tolist()]
    return list(np.array([f"{factor.name}={level}" for level in levels], dtype=object)[codes])
