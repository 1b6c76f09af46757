"""How far each factor says the same as another."""

from collections.abc import Sequence

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.experience.margins import Margins, Tables
from rating_engine.models.cells import Vector
from rating_engine.models.diagnostics.from_cells import shown_codes
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.spec import Spec

# The work grows with the square of each.
_MOST_FACTORS = 30
_MOST_LEVELS = 1_000


def compared(spec: Spec, factors: Sequence[Factor]) -> list[Factor]:
    """Of too many factors, those in models go first."""
    modelled = {name for model in spec.models.values() for name in model.factor_names}
    small = [factor for factor in factors if len(factor.levels) <= _MOST_LEVELS]
    taken = sorted(small, key=lambda factor: factor.name not in modelled)[:_MOST_FACTORS]
    return sorted(taken, key=small.index) if len(taken) > 1 else []


def of_rows(experience: Experience, factors: Sequence[Factor]) -> list[Row]:
    """Rows of the view `association`."""
    if not factors:
        return []
    policies = experience.policies(factors, costs=False)
    return _pairs(Margins(factors, 2).of_rows(experience.engine, policies, ["exposure"]))


def of_cells(experience: Experience, factors: Sequence[Factor], data: Aggregate) -> list[Row]:
    """The same with no scan, or nothing unless the cells hold all the exposure and every factor."""
    observations = data.observations
    is_whole = observations.experience is experience and not (
        observations.per_claim or experience.measures[observations.coverage].holds
    )
    if not (is_whole and (codes := shown_codes(data, factors))):
        return []
    return _pairs(Margins(factors, 2).of_cells(codes, {"exposure": data.cells.weight}))


def _pairs(tables: Tables) -> list[Row]:
    return [
        {"factor_1": one.name, "factor_2": other.name, "cramers_v": cramers_v(sums["exposure"])}
        for (one, other), sums in tables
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
