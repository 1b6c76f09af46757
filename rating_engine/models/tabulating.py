"""Re-expresses fitted parameters from the user's base levels, as coefficients and as rates.

Let η(U) be the linear predictor with the factors of U at given levels and all others at their base.
The coefficient of a term S is Σ (-1)^(|S|-|U|) η(U) over the subsets U of S. A numeric factor takes
part as if it had two levels, its centre and one more. Each η is a row of X times β, so every figure
here is c'β for a sparse c, with variance c'Σc.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.models.cells import Vector
from rating_engine.models.design import Indices
from rating_engine.models.identifying import Structure
from rating_engine.spec.models import Term
from rating_engine.tariff.rates import Rate, RateModel, RateTerm


@dataclass(frozen=True)
class Estimates:
    """Parameters for the columns of a structure's layout. Some methods have no covariance."""

    structure: Structure
    parameters: Vector
    covariance: Vector | None = None


def coefficient_rows(estimates: Estimates, p_value: Callable[[Vector], Vector]) -> list[Row]:
    """Rows of the view `coefficients`. `p_value` takes estimates over their standard errors."""
    structure, rows = estimates.structure, []
    for term, part in structure.layout.terms.items():
        places = _priced_places(structure, part.levelled)
        bases = [_base_code(structure, name) for name in part.levelled]
        places = places[np.all(places != bases, axis=1)]
        values, errors = _evaluate(estimates, [term], part.levelled, places)
        statistics = values / errors
        for place, value, error, statistic, p in zip(
            places.tolist(), values, errors, statistics, p_value(statistics), strict=True
        ):
            note = structure.notes.get((term, tuple(place)))
            unestimated = bool(note) and value == 0 and "priced as" not in str(note)
            row = {"term": ":".join(term) or "intercept", "note": note}
            row["level"] = structure.label(term, place) or None
            own = {} if note else {"std_error": error, "statistic": statistic, "p_value": p}
            rows.append({**row, **own, "estimate": None if unestimated else value})
    return rows


def rate_model(name: str, link: str, estimates: Estimates) -> RateModel:
    """Each interaction is folded with its margins into one grid."""
    structure = estimates.structure
    terms = [_rate_term(estimates, term, folded) for term, folded in _folds(structure).items()]
    (intercept,) = _rate_term(estimates, (), [()]).rates.values()
    return RateModel(name, link, intercept, structure.factors, terms)


def _folds(structure: Structure) -> dict[Term, list[Term]]:
    """The terms that no other contains, each with the terms that it takes in."""
    parts = {term: part for term, part in structure.layout.terms.items() if term}

    def within(inner: Term, outer: Term) -> bool:
        same_slope = set(parts[inner].numeric) == set(parts[outer].numeric)
        return same_slope and set(inner) <= set(outer)

    outermost = [t for t in parts if not any(t != other and within(t, other) for other in parts)]
    folds: dict[Term, list[Term]] = {}
    for term in parts:
        folds.setdefault(next(outer for outer in outermost if within(term, outer)), []).append(term)
    return folds


def _rate_term(estimates: Estimates, term: Term, folded: Sequence[Term]) -> RateTerm:
    structure = estimates.structure
    names = structure.layout.terms[term].levelled
    places = _priced_places(structure, names)
    values, errors = _evaluate(estimates, folded, names, places)
    axes = {t: [names.index(f) for f in structure.layout.terms[t].levelled] for t in folded}
    rates = {}
    for place, value, error in zip(places.tolist(), values.tolist(), errors.tolist(), strict=True):
        notes = (structure.notes.get((t, tuple(place[i] for i in axes[t]))) for t in folded)
        key = tuple(structure.factors[f].levels[code] for f, code in zip(names, place, strict=True))
        rates[key] = Rate(
            value,
            error if error > 0 else None,
            float(structure.exposure[term][tuple(place)]),
            next(filter(None, notes), None),
        )
    return RateTerm(term, rates)


def _base_code(structure: Structure, name: str) -> int:
    factor = structure.factors[name]
    return factor.levels.index(factor.base)


def _priced_places(structure: Structure, names: Term) -> Indices:
    """A row of codes for each combination of levels that has a price."""
    if not names:
        return np.zeros((1, 0), dtype=np.intp)
    axes = np.meshgrid(*(np.flatnonzero(structure.priced[name]) for name in names), indexing="ij")
    return np.stack([axis.ravel() for axis in axes], axis=1)


def _contrast(
    structure: Structure, term: Term, names: Term, places: Indices
) -> Iterator[tuple[Indices, float]]:
    """The c of one term's coefficient at each place, whose columns are the factors `names`.

    It comes as columns of X, or -1 for none, each with its multiple. Terms that do not contain this
    one cancel out.
    """
    layout, factors = structure.layout, structure.factors
    levelled = layout.terms[term].levelled
    for part in layout.terms.values():
        if not set(term) <= {*part.levelled, *part.numeric}:
            continue
        held = [factors[f].centre - layout.centres[f] for f in part.numeric if f not in term]
        base = {name: np.full(len(places), _base_code(structure, name)) for name in part.levelled}
        for size in range(len(levelled) + 1):
            for subset in combinations(levelled, size):
                codes = base | {name: places[:, names.index(name)] for name in subset}
                columns = np.full(len(places), part.columns[tuple(codes.values())])
                yield columns, (-1) ** (len(levelled) - size) * math.prod(held)


def _evaluate(
    estimates: Estimates, terms: Sequence[Term], names: Term, places: Indices
) -> tuple[Vector, Vector]:
    """c'β for the sum of some terms' coefficients at each place, and its standard error or NaN."""
    entries = [e for term in terms for e in _contrast(estimates.structure, term, names, places)]
    columns, multiples = _merged(*map(np.array, zip(*entries, strict=True)))
    variances = np.zeros(len(places))
    if estimates.covariance is not None:
        for column, multiple in zip(columns, multiples, strict=True):
            variances += multiple * (multiples * estimates.covariance[column, columns]).sum(axis=0)
    values = (multiples * estimates.parameters[columns]).sum(axis=0) + 0.0  # no negative zero
    return values, np.sqrt(np.where(variances > 0, variances, np.nan))


def _merged(columns: Indices, multiples: Vector) -> tuple[Indices, Vector]:
    """With each column of X once at each place, so that what cancels does so exactly."""
    order = np.argsort(columns, axis=0, kind="stable")
    columns = np.take_along_axis(columns, order, axis=0)
    merged = np.where(columns >= 0, multiples[order], 0.0)
    for i in range(1, len(columns)):
        repeated = np.where(columns[i] == columns[i - 1], merged[i - 1], 0.0)
        merged[i] += repeated
        merged[i - 1] -= repeated
    used = np.argsort(merged == 0, axis=0, kind="stable")
    used = used[: np.count_nonzero(merged, axis=0).max(initial=0)]
    return np.take_along_axis(columns, used, axis=0), np.take_along_axis(merged, used, axis=0)
