"""Flags the cells that stand out, and tests the fit to all of them."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from rating_engine.engines.base import Row
from rating_engine.experience.factors import Factor
from rating_engine.models.cell_labels import cell_labels
from rating_engine.models.cells import Vector
from rating_engine.models.diagnostics.residuals import Residuals
from rating_engine.models.glm.method import Fitted
from rating_engine.spec.models import COUNT_RESPONSES

Columns = dict[str, NDArray[Any]]

# Cochran's rule for trusting χ²: at most a fifth of the cells expect fewer than five claims.
_THIN_CLAIMS, _THIN_SHARE = 5, 0.2


def extremes(found: Residuals) -> dict[str, Vector]:
    """For each flag, every cell's measure over the threshold. Above 1, the flag is raised."""
    count = len(found.cells)
    measures = {
        "high_leverage": found.leverage / (2 * found.parameters / count),
        "influential": found.cooks_distance / (4 / count),
        "outlier": np.abs(found.standardised(found.deviance)) / 2,
    }
    return {flag: np.nan_to_num(measure) for flag, measure in measures.items()}


def influence(found: Residuals, factors: Mapping[str, Factor], most: int) -> Columns:
    """Columns of the view `influence`, for at most so many cells."""
    cells, flags = found.cells, extremes(found)
    kept = np.arange(len(cells))
    if len(cells) > most:
        # The flags take turns, so that the extremes of each are among those kept.
        turns = np.full(len(cells), most * len(flags))
        for flag, measure in enumerate(flags.values()):
            top = np.argpartition(-measure, most)[:most]
            top = top[np.argsort(-measure[top])]
            turns[top] = np.minimum(turns[top], np.arange(most) * len(flags) + flag)
        kept = np.sort(np.argpartition(turns, most)[:most])
    columns = {
        "observations": cells.sums["rows"].astype(np.int64),
        "weight": cells.weight,
        "actual": cells.total,
        "expected": found.expected,
        "leverage": found.leverage,
        "cooks_distance": found.cooks_distance,
        "deviance_residual": found.deviance,
        "pearson_residual": found.pearson,
        "standardised_residual": found.standardised(found.deviance),
        **{flag: measure > 1 for flag, measure in flags.items()},
    }
    codes = {name: cells.codes[name][kept] for name in factors}
    return {
        "position": kept,
        "cell": np.array(cell_labels(factors.values(), codes), dtype=object),
        **{name: values[kept] for name, values in columns.items()},
    }


def is_thin(found: Residuals, response: str) -> bool:
    """Whether too many cells have too few claims for their residuals to be nearly normal."""
    if response in COUNT_RESPONSES:
        claims = found.expected
    elif response == "pure_premium":  # as many equal claims would vary as much as the cost does
        with np.errstate(all="ignore"):
            spread = (found.cells.total - found.expected) / found.pearson
            claims = (found.expected / spread) ** 2 / found.dispersion
    else:
        claims = found.cells.weight
    return bool(np.mean(claims < _THIN_CLAIMS) > _THIN_SHARE)


def goodness_of_fit(found: Residuals, fitted: Fitted, thin: bool) -> list[Row]:
    """Rows of the view `goodness_of_fit`."""
    count, note = len(found.cells), None
    freedom = count - found.parameters
    if freedom <= 0:
        note = "The model has a parameter for every cell."
    elif fitted.problem.family.has_dispersion and fitted.summary["observations"] < 2 * count:
        note = "The dispersion is estimated from these same residuals, so they cannot test it."
    is_testable = note is None
    if is_testable and thin:
        note = "Over a fifth of the cells expect fewer than 5 claims, so the p-value is unreliable."
    shared = {f"{flag}_cells": int(np.sum(m > 1)) for flag, m in extremes(found).items()}
    shared |= {"cells": count, "degrees_of_freedom": freedom}
    rows: list[Row] = []
    for test, values in (("deviance", found.deviance), ("pearson", found.pearson)):
        statistic = float(values @ values / found.dispersion)
        p_value = float(special.chdtrc(freedom, statistic)) if is_testable else None
        rows.append(
            {"test": test, "statistic": statistic, "p_value": p_value, "note": note, **shared}
        )
    return rows
