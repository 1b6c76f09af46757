"""Spares a diagnostic its scan of the rows, where a fit's cells already have every factor."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rating_engine.experience.factors import Factor
from rating_engine.models.cells import StoredCells
from rating_engine.models.glm.aggregating import Aggregate


def shown_codes(data: Aggregate, shown: Sequence[Factor]) -> list[NDArray[Any]] | None:
    """The cells' level of each factor, where a numeric one is shown in bands."""
    own = {factor.name: factor for factor in data.factors}
    if isinstance(data.cells, StoredCells) or any(factor.name not in own for factor in shown):
        return None
    found = [data.cells.codes[factor.name] for factor in shown]
    return [
        np.searchsorted(factor.edges, codes, "right") if own[factor.name].is_numeric else codes
        for factor, codes in zip(shown, found, strict=True)
    ]
