"""Turns terms and their judgement into a problem for IRLS: columns, an offset and a restraint."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rating_engine import limits
from rating_engine.experience.factors import Factor, as_number
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.design import Design, Indices, Layout, TermColumns
from rating_engine.models.glm import irls
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.glm.links import LINKS
from rating_engine.models.identifying import Structure, Unfittable, identify, largest
from rating_engine.models.judgement.curves import Curve, make_curve
from rating_engine.models.judgement.fixing import fixed_levels
from rating_engine.models.judgement.restraint import Restraint
from rating_engine.spec.models import Term

# In the logarithm: no tariff spans a ratio of more than e to this power.
_WIDEST_OFFSET = 30


@dataclass
class Judged(Structure):
    """`factors` are the spec's. The layout has each curve's columns in place of its factor."""

    # For each fixed factor, the coefficient that each level is given, or its slope.
    offsets: dict[str, Vector] = field(default_factory=dict)
    # The codes that the spec lists, with the base.
    fixed: dict[str, list[int]] = field(default_factory=dict)
    curves: dict[str, Curve] = field(default_factory=dict)
    # What a difference in the linear predictor is measured against when looking for ties.
    unit: float = 1.0


def with_keys(data: Aggregate, **keys: object) -> Aggregate:
    """The same cells, under other keys of the model."""
    model = data.observations.model.model_copy(update=keys)
    return replace(data, observations=replace(data.observations, model=model))


def pose(data: Aggregate, terms: Sequence[Term]) -> tuple[Structure, irls.Problem]:
    """Every strength must be known, as `settling.settle` leaves it. Raises Unfittable."""
    factors = {f.name: f for f in data.factors if any(f.name in term for term in terms)}
    if data.observations.model.judged.keys() & factors:
        return _with_judgement(data, factors, terms)
    cells = data.cells
    structure = identify(list(factors.values()), terms, cells, data.exposures, data.informs)
    design = Design(structure.layout, cells.codes, len(cells))
    return structure, irls.Problem(design, cells, data.family, LINKS[data.link])


def _with_judgement(
    data: Aggregate, factors: dict[str, Factor], terms: Sequence[Term]
) -> tuple[Judged, irls.Problem]:
    model, cells = data.observations.model, data.cells
    curves = {
        name: make_curve(name, shape, cells.codes[name], cells.weight)
        for name, shape in model.smooth.items()
        if name in factors
    }
    columns = {k: v for c in curves.values() for k, v in c.codes(cells.codes[c.name]).items()}
    cells = replace(cells, codes={**cells.codes, **columns})
    structure = _identify(replace(data, cells=cells), factors, terms, curves)
    overall = LINKS[data.link].predictor(np.asarray(cells.total.sum() / cells.weight.sum()))
    structure.unit = 1.0 if data.link in ("log", "logit", "probit") else abs(float(overall))
    shrunk = sorted(model.shrink.keys() & factors, key=lambda n: (len(factors[n].levels), n))
    for name in shrunk:  # the largest last, where each step eliminates it
        _add_shrunk(structure, factors[name], data.exposures[name])
    structure.factors = {name: structure.factors.get(name, f) for name, f in factors.items()}
    width = structure.layout.width
    order = [_order(structure, data, name) for name in model.monotone if name in factors]
    restraint = Restraint(
        ridge(structure, data),
        np.concatenate([np.zeros((0, width)), *order]),
        len(factors[shrunk[-1]].levels) if shrunk else 0,
    )
    problem = irls.Problem(
        Design(structure.layout, cells.codes, len(cells)),
        cells,
        data.family,
        LINKS[data.link],
        _offset(structure, cells),
        restraint if shrunk or order else None,
    )
    return structure, problem


def _identify(
    data: Aggregate, factors: dict[str, Factor], terms: Sequence[Term], curves: dict[str, Curve]
) -> Judged:
    """Without the shrunk factors, whose penalty identifies them whatever else is in the model."""
    model, cells = data.observations.model, data.cells
    given, slopes = {}, {}
    for name, setting in model.fixed.items():
        if name in factors and isinstance(setting, dict):
            factors[name], given[name] = fixed_levels(factors[name], setting)
            if not np.isin(cells.codes[name][data.informative], list(given[name])).any():
                raise Unfittable(
                    f"has no claims at any level of fixed.{name}, so it cannot place the other "
                    "levels against them. Make them relative to a level that has claims."
                )
        elif name in factors:
            slopes[name] = np.log(np.asarray(setting, dtype=float))
    apart = {*slopes, *model.shrink, *curves}
    kept = [
        _as_bands(f) if n in model.monotone else f for n, f in factors.items() if n not in apart
    ]
    kept += [Factor(column, "", "numeric") for c in curves.values() for column in c.columns]
    free = [term for term in terms if term[0] not in apart]
    free += [(column,) for curve in curves.values() for column in curve.columns]
    tied = {name: sorted(codes) for name, codes in given.items()}
    found = identify(kept, free, cells, data.exposures, data.informs, tied)
    structure = Judged(**vars(found), offsets=dict(slopes), fixed=tied, curves=curves)
    for name in model.monotone.keys() & found.factors:
        structure.factors[name] = replace(found.factors[name], edges=factors[name].edges)
    for name, coefficients in given.items():
        # A level that is priced as another takes its offset too.
        pool = structure.priced_as[name].tolist()
        structure.offsets[name] = np.array([coefficients.get(code, 0.0) for code in pool])
    for name in (name for name in factors if name in slopes):
        _add_term(structure, factors[name], np.asarray(-1), np.asarray(cells.weight.sum()))
    structure.unpriced_warnings = [
        warning
        for warning in structure.unpriced_warnings
        if not warning.startswith(tuple(f"{name} has no exposure" for name in model.control))
    ]
    return structure


def _add_term(structure: Structure, factor: Factor, columns: Indices, exposure: Vector) -> None:
    name, layout = factor.name, structure.layout
    sizes, centres = dict(layout.sizes), dict(layout.centres)
    if factor.is_numeric:
        centres[name], part = factor.centre, TermColumns((), (name,), columns)
    else:
        sizes[name], part = len(columns), TermColumns((name,), (), columns)
    structure.layout = Layout(sizes, centres, {**layout.terms, (name,): part})
    structure.factors[name], structure.exposure[name,] = factor, exposure


def _add_shrunk(structure: Structure, factor: Factor, exposure: Vector) -> None:
    """A column for every level, with none left out as a reference: the base plays no part."""
    width, size = structure.layout.width, len(factor.levels)
    if width + size > limits.PARAMETERS:
        raise Unfittable(
            f"would have {width + size:,} parameters, and the limit is {limits.PARAMETERS:,}. "
            f'Coarsen the levels of "{factor.name}".'
        )
    based = replace(factor, base=factor.base or factor.levels[largest(exposure)])
    _add_term(structure, based, width + np.arange(size), exposure)
    structure.priced[factor.name] = np.ones(size, dtype=bool)


def _offset(structure: Judged, cells: Cells) -> Vector | None:
    parts = []
    for name, offsets in structure.offsets.items():
        factor, codes = structure.factors[name], cells.codes[name]
        parts.append(offsets * (codes - factor.centre) if factor.is_numeric else offsets[codes])
        if np.ptp(parts[-1]) > _WIDEST_OFFSET:
            raise Unfittable(
                f"has fixed.{name}, which would move the price more than a trillion times across "
                "the data. Give the relativity for one unit of the factor."
            )
    return np.sum(parts, axis=0) if parts else None


def ridge(structure: Structure, data: Aggregate) -> Vector:
    """A strength of k weighs as much as k units of weight do at the overall mean."""
    cells, found = data.cells, np.zeros(structure.layout.width)
    for name, strength in data.observations.model.shrink.items():
        if (name,) not in structure.layout.terms:
            continue
        if strength is None:
            raise Unfittable(f"needs a strength for shrink.{name} here. Give it a number.")
        mean = np.full(len(cells), cells.total.sum() / cells.weight.sum())
        information = data.family.derivatives(cells, mean).expected @ mean**2
        found[structure.layout.terms[name,].columns] = strength * information / cells.weight.sum()
    return found


def _as_bands(factor: Factor) -> Factor:
    """Numbered levels as if they were bands, so that one with no claims joins its nearest."""
    if factor.kind != "categorical":
        return factor
    numbers: list[float] = []
    for level in factor.levels:  # numbers come first, and in order
        if (number := as_number(level)) is not None and number >= max(numbers[-1:], default=number):
            numbers.append(number)
        elif level not in (factor.missing, factor.unknown):
            raise Unfittable(
                f'cannot make {factor.name} monotone: its level "{level}" is not a number, so the '
                "levels have no order. Number them in its expr, or use bands."
            )
    return replace(factor, edges=numbers[1:])


def ordered_codes(structure: Structure, name: str) -> list[int]:
    """The levels that have a place in the order and a rate of their own."""
    priced, pool = structure.priced[name], structure.priced_as[name]
    codes = range(len(_as_bands(structure.factors[name]).edges) + 1)
    return [code for code in codes if priced[code] and pool[code] == code]


def _order(structure: Judged, data: Aggregate, name: str) -> Vector:
    """A row for each step from one value to the next, which must not be negative."""
    layout, factor = structure.layout, structure.factors[name]
    parts: dict[Term, TermColumns]
    if curve := structure.curves.get(name):
        codes, count = curve.codes(curve.points), len(curve.points)
        parts = {(column,): layout.terms[column,] for column in curve.columns}
    else:
        values = data.cells.codes[name]
        ends = [values.min(), values.max()] if factor.is_numeric else ordered_codes(structure, name)
        codes, count = {name: np.array(ends, dtype=values.dtype)}, len(ends)
        parts = {(name,): layout.terms[name,]}
    rows = replace(layout, terms=parts).rows(codes, count).toarray()
    steps = np.diff(np.pad(rows, [(0, 0), (0, layout.width - rows.shape[1])]), axis=0)
    rises = data.observations.model.monotone[name] == "increasing"
    sign = 1 if rises != data.link.startswith("inverse") else -1
    return np.asarray(sign * steps[steps.any(axis=1)] / structure.unit)
