"""The method "bailey": minimum bias. A sweep is one SQL statement. Python says when to stop."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rating_engine.engines.sql import render
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.cholesky import Cholesky
from rating_engine.models.classical import common
from rating_engine.models.design import Design, Indices
from rating_engine.models.fit import Fit
from rating_engine.models.identifying import Structure
from rating_engine.models.observations import Observations
from rating_engine.models.regression.columns import levelled_structure
from rating_engine.spec.models import Term

MAX_ITERATIONS = 500
_TOLERANCE = 1e-10
# A relativity beyond e to this power is running away, and would soon overflow.
_RUNAWAY = 25


@dataclass(frozen=True)
class Slots:
    """The values of one term that a sweep updates. Levels that are priced alike share one."""

    term: Term
    # An axis for each factor. -1 where no cell has the slot.
    of_places: Indices
    of_cells: Indices


@dataclass(frozen=True)
class Sweeps:
    # For each term, its values by iteration and slot. They are relative to the overall mean.
    values: list[Vector]
    changes: list[float]
    # Why it stopped before it converged.
    failure: str | None


def fit(observations: Observations) -> Fit:
    model = observations.model
    factors = common.levelled_factors(observations)
    cells = observations.cells(factors, {})
    structure = levelled_structure(observations, factors, model.all_terms, cells)
    slots = _slots(structure, cells)
    sweeps = _sweep(observations, cells, slots)
    mean = float(cells.total.sum() / cells.weight.sum())
    is_additive = model.form == "additive"
    last = np.array([v[-1][s.of_cells] for v, s in zip(sweeps.values, slots, strict=True)])
    predictor = mean * (1 + last.sum(0)) if is_additive else np.log(mean) + np.log(last).sum(0)
    link = "identity" if is_additive else "log"
    parameters = _parameters(structure, cells, predictor)
    fitted = common.tabulated(observations, link, structure, parameters, cells)
    failure = [f"models.{observations.name} {sweeps.failure}"] if sweeps.failure else []
    fitted = replace(
        fitted,
        summary=fitted.summary | {"iterations": len(sweeps.changes), "converged": not failure},
        warnings=[*fitted.warnings, *failure],
        tables={"_bailey_iterations": _history(structure, slots, sweeps, mean, is_additive)},
    )
    return common.with_errors(fitted, cells)


def _slots(structure: Structure, cells: Cells) -> list[Slots]:
    """An interaction that has every estimate is swept as one factor, in place of its margins."""
    parts, found = structure.layout.terms, list[Slots]()
    covered: set[Term] = set()
    for term in sorted(parts, key=len, reverse=True):
        if term in covered or (found and not term):
            continue
        margins = [other for other in parts if set(other) <= set(term)]
        grid = dict(zip(term, np.indices(parts[term].columns.shape), strict=True))
        columns = np.broadcast_arrays(
            *(parts[other].columns[tuple(grid[name] for name in other)] for other in margins)
        )
        whole = _numbered(term, np.stack(columns, axis=-1), cells)
        if whole.of_cells.max() + 1 == len(set(np.ravel(columns)) - {-1}):
            covered.update(margins)
            found.append(whole)
        else:
            found.append(_numbered(term, parts[term].columns[..., None], cells))
    order = list(parts)
    return sorted(found, key=lambda slots: order.index(slots.term))


def _numbered(term: Term, columns: Indices, cells: Cells) -> Slots:
    """A slot for each distinct set of columns, which lie along the last axis."""
    kinds = np.unique(columns.reshape(-1, columns.shape[-1]), axis=0, return_inverse=True)[1]
    places = kinds.reshape(columns.shape[:-1])
    of_cells = np.broadcast_to(places[tuple(cells.codes[name] for name in term)], len(cells))
    is_used = np.bincount(of_cells, minlength=kinds.max() + 1) > 0
    numbers = np.where(is_used, np.cumsum(is_used) - 1, -1)
    return Slots(term, np.asarray(numbers[places]), numbers[of_cells])


def _sweep(observations: Observations, cells: Cells, slots: list[Slots]) -> Sweeps:
    model = observations.model
    # In units of the overall mean, so that one tolerance suits any response.
    unit = replace(cells, total=cells.total * cells.weight.sum() / cells.total.sum())
    store, table = common.store_cells(observations, unit, [part.of_cells for part in slots])
    context = {"cells": table, "terms": len(slots), "form": model.form, "bias": model.bias}
    kept = store.scratch("_bailey_sweeps", render("classical/bailey_start", **context))
    sweep = store.statement("classical/bailey_sweep", sweeps=kept, **context)
    progress = store.statement("classical/bailey_progress", sweeps=kept, **context)
    changes: list[float] = []
    failure = None
    while failure is None:
        store.execute(sweep)
        (state,) = store.execute(progress)
        changes.append(state["change"])
        if state["change"] <= _TOLERANCE:
            break
        if state["extreme"] > _RUNAWAY or state["moved"] <= _TOLERANCE * 1e-3:
            failure = (
                f'has no solution for bias = "{model.bias}" in which every cell is positive: it '
                'drives some cell with no claims to 0. Group thin levels, or use bias = "balance".'
            )
        elif len(changes) == (model.max_iterations or MAX_ITERATIONS):
            failure = (
                f"still moved by {state['change']:.2g} in sweep {len(changes):,}, and must settle "
                f"within {_TOLERANCE:g}. The view bailey_iterations shows what is moving."
            )
    found = store.arrays("classical/bailey_values", sweeps=kept)
    values = [found["value"][found["term"] == i] for i in range(len(slots))]
    return Sweeps([part.reshape(len(changes), -1) for part in values], changes, failure)


def _parameters(structure: Structure, cells: Cells, predictor: Vector) -> Vector:
    """The same predictor in the columns of the layout, which span it exactly."""
    design = Design(structure.layout, cells.codes, len(cells))
    gram = Cholesky(design.gram(np.ones(len(cells))), design.diagonal)
    return gram.solve(design.transposed_times(predictor))


def _history(
    structure: Structure, slots: list[Slots], sweeps: Sweeps, mean: float, is_additive: bool
) -> pd.DataFrame:
    """After each sweep, the value of the base risk, and that of each level against the base."""
    base_value = np.full(len(sweeps.changes), mean)
    terms, levels, columns = ["intercept"], list[str | None]([None]), []
    for part, values in zip(slots, sweeps.values, strict=True):
        factors = [structure.factors[name] for name in part.term]
        base = values[:, max(part.of_places[tuple(f.code_of(f.base) or 0 for f in factors)], 0)]
        base_value = base_value + mean * base if is_additive else base_value * base
        for place in map(tuple, np.argwhere(part.of_places >= 0)) if factors else ():
            if all(structure.priced[f][code] for f, code in zip(part.term, place, strict=True)):
                own = values[:, part.of_places[place]]
                columns.append(mean * (own - base) if is_additive else own / base)
                terms.append(":".join(part.term))
                levels.append(structure.label(part.term, place))
    count, width = len(sweeps.changes), len(terms)
    return pd.DataFrame(
        {
            "iteration": np.repeat(np.arange(1, count + 1), width),
            "position": np.tile(np.arange(width), count),
            "term": terms * count,
            "level": levels * count,
            "value": np.column_stack([base_value, *columns]).ravel(),
            "largest_change": np.repeat(sweeps.changes, width),
        }
    )
