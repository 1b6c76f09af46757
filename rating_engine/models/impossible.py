"""Names the cells where a model of any method predicts what cannot be.

Every link is monotone, so the possible predictions are an interval of the linear predictor. That
is linear in each numeric factor, and so is at its worst at an end of the factor's range.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rating_engine import limits
from rating_engine.engines.base import Row, in_order
from rating_engine.experience.factors import Factor
from rating_engine.models import extremes
from rating_engine.models.cell_labels import cell_labels
from rating_engine.models.fit import Fit
from rating_engine.models.glm.links import LINKS
from rating_engine.models.observations import Observations
from rating_engine.tariff.rates import RateModel, RateTerm

Ranges = Mapping[str, Sequence[float]]

# The most that each response can be.
CEILINGS = {"occurrence": 1.0, "damage_ratio": 1.0}

_NAMED = 3


@dataclass(frozen=True)
class Found:
    # Rows of the view `impossible_cells`.
    rows: list[Row]
    complete: bool


def named(fit: Fit, observations: Observations) -> Fit:
    """The fit with its impossible cells as a table and a warning."""
    model = fit.rates
    if not _edges(model):
        return fit
    found = find(model, _ranges(observations, [f for f in _used(model) if f.is_numeric]))
    rows = in_order(found.rows)
    return replace(
        fit,
        tables={**fit.tables, "_impossible_cells": rows},
        warnings=[*fit.warnings, *(f"models.{model.name} {w}" for w in _warnings(model, found))],
    )


def find(model: RateModel, ranges: Ranges, most: int = limits.IMPOSSIBLE_CELLS) -> Found:
    """`ranges` has the least and the greatest value of each numeric factor."""
    factors = _used(model)
    tried = {
        f.name: np.array(ranges[f.name] if f.is_numeric else range(len(f.levels))) for f in factors
    }
    rows, complete = [], True
    for sign, edge in _edges(model):
        tables = [_table(model, term, factors, ranges, sign) for term in model.terms]
        limit = sign * (edge - model.intercept.coefficient)
        worst = extremes.lowest(tables, [len(each) for each in tried.values()], limit, most)
        complete &= worst.complete
        if not len(worst.sums):
            continue
        codes = {name: each[worst.places[:, i]] for i, (name, each) in enumerate(tried.items())}
        for cell, total in zip(cell_labels(factors, codes), worst.sums.tolist(), strict=True):
            value = model.value(model.intercept.coefficient + sign * total)
            if value is not None and value == model.ceiling:
                continue
            is_low = value is not None and value < (model.floor or 0)
            priced_at = model.floor if is_low else None
            rows.append({"cell": cell, "prediction": value, "priced_at": priced_at})
    return Found(rows, complete)


def _used(model: RateModel) -> list[Factor]:
    names = dict.fromkeys(name for term in model.terms for name in term.factors)
    return [model.factors[name] for name in names]


def _edges(model: RateModel) -> list[tuple[int, float]]:
    """Values of the predictor: impossible at or below those signed 1, and above those signed -1."""
    rises = model.link not in ("inverse", "inverse_square")
    least = -math.inf if model.link == "identity" else 0.0
    greatest = 1.0 if model.link in ("logit", "probit") else math.inf
    edges = {} if rises else {1: 0.0}
    for sign, value in ((1, 0.0), (-1, model.ceiling or math.inf)):
        mean = (value - model.shift) / model.scale
        if least < mean < greatest:
            edges[sign if rises else -sign] = float(LINKS[model.link].predictor(np.asarray(mean)))
        elif sign == -1 and mean <= least:  # the shift alone is past the ceiling
            return [(1, np.finfo(float).max.item())]
    return list(edges.items())


def _table(
    model: RateModel, term: RateTerm, factors: Sequence[Factor], ranges: Ranges, sign: int
) -> extremes.Table:
    levelled, numeric = model.levelled(term), model.numeric(term)
    shape = [len(factor.levels) for factor in levelled]
    values = sign * np.array(model.grid(term), dtype=float).reshape(shape)
    for factor in numeric:
        values = np.multiply.outer(values, np.array(ranges[factor.name]) - factor.centre)
    names = [factor.name for factor in factors]
    axes = [names.index(factor.name) for factor in (*levelled, *numeric)]
    # A level with no rate is not priced, for a reason of its own.
    values = np.where(np.isnan(values), np.inf, values).transpose(np.argsort(axes))
    return extremes.Table(tuple(sorted(axes)), values)


def _ranges(observations: Observations, numeric: Sequence[Factor]) -> Ranges:
    """Over the policies, since a model of claims prices those without one too."""
    if not numeric:
        return {}
    experience = observations.experience
    ends = experience.engine.row(
        "models/ranges",
        rows=experience.policies(numeric, observations.coverage, costs=False),
        columns=[f"factor_{i}" for i in range(len(numeric))],
    )
    return {
        factor.name: sorted({ends[f"least_{i}"], ends[f"greatest_{i}"]})
        for i, factor in enumerate(numeric)
    }


def _warnings(model: RateModel, found: Found) -> list[str]:
    if not found.rows and not found.complete:
        return [
            "has too many overlapping interactions to be searched in full for impossible values. "
            "A policy that has one is given its floor, or else is not priced."
        ]
    kinds: dict[str, list[Row]] = {}
    for row in found.rows:
        if row["priced_at"] is not None:
            outcome = f"are priced at its floor of {model.floor:g}."
        elif row["prediction"] is not None and row["prediction"] < (model.ceiling or math.inf):
            outcome = "are NOT PRICED. Set `floor` to price them, or choose a multiplicative model."
        else:
            outcome = "are NOT PRICED. Choose another link, or fewer terms."
        kinds.setdefault(outcome, []).append(row)
    return [
        f"predicts an impossible value in {'' if found.complete else 'at least '}{len(rows):,} "
        f"cell{'s' * (len(rows) > 1)}, which the view impossible_cells lists: "
        f"{', '.join(map(_described, rows[:_NAMED]))}{', ...' * (len(rows) > _NAMED)}"
        f"{'.' * (len(rows) <= _NAMED)} Policies there {outcome}"
        for outcome, rows in kinds.items()
    ]


def _described(row: Row) -> str:
    value = "no value" if row["prediction"] is None else f"{row['prediction']:.4g}"
    return f"{value} at ({row['cell']})"
