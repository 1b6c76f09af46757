"""How far each factor says the same as another."""

from collections.abc import Sequence

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Vector
from rating_engine.models.diagnostics.margins import margins

# The work grows with the square of each.
_MOST_FACTORS = 30
_MOST_LEVELS = 1_000


def association(experience: Experience, factors: Sequence[Factor]) -> list[Row]:
    """Rows of the view `association`. Of too many factors, those in models go first."""
    modelled = {name for model in experience.spec.models.values() for name in model.factor_names}
    small = [factor for factor in factors if len(factor.levels) <= _MOST_LEVELS]
    taken = sorted(small, key=lambda factor: factor.name not in modelled)[:_MOST_FACTORS]
    taken.sort(key=small.index)
    if len(taken) < 2:
        return []
    policies = experience.policies(taken, costs=False)
    return [
        {"factor_1": one.name, "factor_2": other.name, "cramers_v": cramers_v(sums["exposure"])}
        for (one, other), sums in margins(experience.engine, policies, taken, ["exposure"], 2)
    ]


def cramers_v(table: Vector) -> float | None:
    """√(χ² / (n (k - 1))), where k counts the levels of the factor that has fewer in use."""
    table = table[table.sum(axis=1) > 0][:, table.sum(axis=0) > 0]
    if min(table.shape) < 2:
        return None
    shares = table / table.sum()
    independent = np.outer(shares.sum(axis=1), shares.sum(axis=0))
    return float(
        np.sqrt(np.sum((shares - independent) ** 2 / independent) / (min(table.shape) - 1))
    )
