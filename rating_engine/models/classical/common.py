"""What the classical methods share: banded or categorical factors, and tables of their errors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from rating_engine.engines.base import Engine, Row
from rating_engine.engines.sql import Sql
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models import tabulating
from rating_engine.models.cell_labels import cell_labels
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.design import Indices
from rating_engine.models.fit import Fit
from rating_engine.models.identifying import Structure
from rating_engine.models.observations import Observations
from rating_engine.models.predicting import predict

_OUT_OF_BALANCE = 0.02


def levelled_factors(observations: Observations) -> list[Factor]:
    factors = observations.experience.factors(observations.model.factor_names)
    if numeric := [factor.name for factor in factors if factor.is_numeric]:
        raise observations.error(
            f"has the numeric factor {listed(numeric)}, and its method needs levels. Give it "
            'bands, or use the method "glm" or "regression".'
        )
    return factors


def store_cells(
    observations: Observations, cells: Cells, slots: Sequence[Indices]
) -> tuple[Engine, Sql]:
    """A table of cells with slot_0, slot_1...: for each term, which of its values applies.

    It is kept beside the other small tables, so that a sweep is never a job on a cluster.
    """
    store = observations.experience.job.warehouse.store
    columns: dict[str, Any] = {f"slot_{i}": slot for i, slot in enumerate(slots)}
    frame = pd.DataFrame({**columns, "weight": cells.weight, "total": cells.total})
    return store, store.upload("_classical_slots", frame)


def tabulated(
    observations: Observations, link: str, structure: Structure, parameters: Vector, cells: Cells
) -> Fit:
    """A fit with no standard errors."""
    estimates = tabulating.Estimates(structure, parameters)
    return Fit(
        tabulating.rate_model(observations.name, link, estimates),
        summary(link, cells, len(parameters)),
        tabulating.coefficient_rows(estimates, lambda statistic: statistic),
        observations.warnings(structure),
    )


def summary(link: str, cells: Cells, parameters: int) -> Row:
    return {
        "link": link,
        "observations": int(cells.sums["rows"].sum()),
        "cells": len(cells),
        "parameters": parameters,
        "converged": True,
    }


def with_errors(
    fit: Fit,
    cells: Cells,
    of_levels: Mapping[str, Mapping[str, Vector]] | None = None,
    of_cells: Mapping[str, Any] | None = None,
) -> Fit:
    """Adds observed against fitted, by level and by cell, with a method's own columns."""
    factors = [fit.rates.factors[name] for name in cells.codes]
    fitted = predict(fit.rates, cells.codes, len(cells))
    levels = []
    for factor in factors:
        weight, total, expected = (
            np.bincount(cells.codes[factor.name], values, len(factor.levels))
            for values in (cells.weight, cells.total, cells.weight * fitted)
        )
        levels += [
            {
                "factor": factor.name,
                "level": factor.levels[code],
                "weight": weight[code],
                "observed": total[code] / weight[code],
                "fitted": expected[code] / weight[code],
                **{key: values[factor.name][code] for key, values in (of_levels or {}).items()},
            }
            for code in np.flatnonzero(weight).tolist()
        ]
    frame = pd.DataFrame(
        {
            "cell": cell_labels(factors, cells.codes),
            "weight": cells.weight,
            "observed": cells.total / cells.weight,
            "fitted": fitted,
            **(of_cells or {}),
        }
    )
    if factors:
        frame = frame.iloc[np.lexsort([cells.codes[factor.name] for factor in reversed(factors)])]
    tables = {
        "_classical_levels": pd.DataFrame(levels).assign(position=range(len(levels))),
        "_classical_cells": frame.assign(position=range(len(frame))),
    }
    warnings = list(fit.warnings)
    if abs((ratio := cells.weight @ fitted / cells.total.sum()) - 1) > _OUT_OF_BALANCE:
        warnings.append(
            f"models.{fit.rates.name} predicts {ratio:.1%} of the total that it was fitted on. "
            "The view classical_levels shows where. Bailey's balance leaves no such gap."
        )
    return replace(fit, warnings=warnings, tables={**fit.tables, **tables})
