"""Actual against expected by any factor. The rate table predicts, so it serves every method."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from scipy import special

from rating_engine.engines.base import Row
from rating_engine.engines.sql import subquery
from rating_engine.experience.factors import Factor
from rating_engine.experience.margins import Margins, Tables
from rating_engine.models.diagnostics.from_cells import shown_codes
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.spec.models import COUNT_RESPONSES
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import Coverage, Tariff

_SHOWN = ["weight", "actual", "expected"]
_SPREAD = ["claimants", "actual_squares", "products", "expected_squares"]


def actual_expected(observations: Observations, fit: Fit, factors: Sequence[Factor]) -> list[Row]:
    """Rows of the view `actual_expected`, over the rows that the model was fitted on."""
    if not factors:
        return []
    model = observations.model
    counts = model.response in COUNT_RESPONSES
    limits, columns = (_count_limits, _SHOWN) if counts else (_cost_limits, _SHOWN + _SPREAD)
    tail = (1 - observations.experience.spec.tables.confidence) / 2
    rows = []
    for (factor,), sums in _of_cells(fit, factors) or _of_rows(observations, fit, factors, columns):
        for code in sums["expected"].nonzero()[0].tolist():
            level = {name: float(values[code]) for name, values in sums.items()}
            row: Row = {name: level[name] for name in _SHOWN}
            row.update(factor=factor.name, level=factor.levels[code])
            row["in_model"] = factor.name in model.factor_names
            row["lower"], row["upper"] = factor.bounds(code)
            row["ae_ratio_lower"], row["ae_ratio_upper"] = limits(level, tail)
            rows.append(row)
    return rows


def _of_cells(fit: Fit, factors: Sequence[Factor]) -> Tables | None:
    """For a model of frequency whose rate table predicts just what it fitted."""
    if not fit.glm:
        return None
    data, fitted = fit.glm
    model, cells = data.observations.model, data.cells
    is_plain = data.link == "log" and model.floor is None and not model.judged
    if not (model.response == "frequency" and is_plain and (codes := shown_codes(data, factors))):
        return None
    sums = cells.weight, cells.total, cells.weight * fitted.solution.state.mean
    return Margins(factors, 1).of_cells(codes, dict(zip(_SHOWN, sums, strict=True)))


def _of_rows(
    observations: Observations, fit: Fit, factors: Sequence[Factor], columns: Sequence[str]
) -> Tables:
    experience, rates = observations.experience, fit.controlled or fit.untrended or fit.rates
    tariff = Tariff({rates.name: replace(rates, segment=None)}, {"": Coverage([rates.name])})
    pricer = Pricer(tariff, experience.source)
    carried = [*(f"factor_{i}" for i in range(len(factors))), "weight", "total"]
    priced = pricer.over(observations.predicted_rows(factors, pricer.inputs), carried)
    expected = subquery("diagnostics/expected", priced=priced, factors=len(factors))
    return Margins(factors, 1).of_rows(experience.engine, expected, columns)


def _count_limits(level: Mapping[str, float], tail: float) -> tuple[float | None, float | None]:
    """Garwood's exact limits for a Poisson count, over the count expected."""
    actual, expected = level["actual"], level["expected"]
    lower = special.gammaincinv(actual, tail) if actual else 0
    return float(lower / expected), float(special.gammaincinv(actual + 1, 1 - tail) / expected)


def _cost_limits(level: Mapping[str, float], tail: float) -> tuple[float | None, float | None]:
    """From the variance of a ratio of sums, on the log scale. It assumes no distribution."""
    count, ratio = level["claimants"], level["actual"] / level["expected"]
    if count < 2:
        return None, None
    squares = (
        level["actual_squares"]
        - 2 * ratio * level["products"]
        + ratio**2 * level["expected_squares"]
    )
    error = math.sqrt(max(squares, 0) * count / (count - 1)) / level["actual"]
    reach = math.exp(-special.ndtri(tail) * error)
    return ratio / reach, ratio * reach
