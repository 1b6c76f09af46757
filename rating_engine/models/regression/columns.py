"""The columns of a regression. Levels are treated as in any model, by `identify`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from rating_engine import limits
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells
from rating_engine.models.design import Indices, TermColumns
from rating_engine.models.identifying import Structure, Unfittable, identify
from rating_engine.models.observations import Observations
from rating_engine.spec.models import Term


def levelled_structure(
    observations: Observations,
    factors: Sequence[Factor],
    terms: Sequence[Term],
    cells: Cells,
    alone: Sequence[str] = (),
) -> Structure:
    """Each factor of `alone` keeps all its columns, even if other factors say the same."""
    exposures = observations.exposures(factors, cells)

    def of(chosen: Sequence[Factor], terms: Sequence[Term]) -> Structure:
        try:
            return identify(chosen, terms, cells, exposures, lambda some: some.total > 0)
        except Unfittable as cause:
            raise observations.error(str(cause)) from None

    together = [term for term in terms if term[0] not in alone]
    structure = of([factor for factor in factors if factor.name not in alone], together)
    for factor in factors:
        if factor.name in alone:
            _join(structure, of([factor], [(factor.name,)]), factor.name)
            _require_few(observations, structure)
    return structure


def _join(structure: Structure, other: Structure, name: str) -> None:
    term = (name,)
    structure.layout = replace(
        structure.layout, sizes={**structure.layout.sizes, **other.layout.sizes}
    )
    _append(structure, term, other.layout.terms[term])
    structure.factors[name], structure.priced[name] = other.factors[name], other.priced[name]
    structure.exposure[term] = other.exposure[term]
    structure.notes |= other.notes
    structure.warnings += other.warnings
    structure.unpriced_warnings += other.unpriced_warnings


def _append(structure: Structure, term: Term, like: TermColumns) -> None:
    """Gives a term new columns, shared among its levels as those of `like` are."""
    layout = structure.layout
    used = np.unique(like.columns[like.columns >= 0])
    columns = np.where(like.columns >= 0, layout.width + np.searchsorted(used, like.columns), -1)
    structure.layout = replace(layout, terms={**layout.terms, term: replace(like, columns=columns)})


def with_slopes(
    observations: Observations,
    levelled: Structure,
    numeric: Sequence[Factor],
    terms: Sequence[Term],
    centres: Mapping[str, float],
) -> Structure:
    """A slope for each column of the levelled factors that a numeric term is crossed with."""
    names = [factor.name for factor in numeric]
    structure = replace(
        levelled,
        factors=levelled.factors | {factor.name: factor for factor in numeric},
        layout=replace(levelled.layout, centres=centres),
        exposure=dict(levelled.exposure),
    )
    margins = {frozenset(term): term for term in levelled.layout.terms}
    for term in terms:
        if slopes := tuple(name for name in term if name in names):
            margin = margins[frozenset(term) - set(slopes)]
            _append(structure, term, replace(levelled.layout.terms[margin], numeric=slopes))
            structure.exposure[term] = levelled.exposure[margin]
    _require_few(observations, structure)
    return structure


def _require_few(observations: Observations, structure: Structure) -> None:
    if structure.layout.width > limits.PARAMETERS:
        raise observations.error(
            f"would have more than the limit of {limits.PARAMETERS:,} parameters. Group or band "
            "the levels of its largest factor."
        )


def pools(structure: Structure, name: str) -> Indices:
    """For each level of a factor, a number from 0 that it shares with those it is priced as."""
    return np.unique(structure.layout.terms[name,].columns, return_inverse=True)[1]
