"""Decides which parameters the cells can estimate, and what becomes of the other levels.

The reference level of a factor is always its largest, and the user's base only re-expresses the
result. So a change of base can change no premium, even where parameters are dropped.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rating_engine import limits
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells, Mask, Vector
from rating_engine.models.design import Design, Indices, Layout, TermColumns, independent_columns
from rating_engine.spec.models import Term


class Unfittable(ValueError):
    """Its message completes a sentence that starts with the model's key."""


@dataclass
class Structure:
    """The columns of a model, and the treatment of each level that has none of its own."""

    # With the base of each filled in.
    factors: dict[str, Factor]
    layout: Layout
    # For each level, whether it has a price.
    priced: dict[str, Mask]
    # For each term, an array over its combinations of levels.
    exposure: dict[Term, Vector] = field(default_factory=dict)
    # For each level, the level whose price it takes: most often itself.
    priced_as: dict[str, Indices] = field(default_factory=dict)
    notes: dict[tuple[Term, tuple[int, ...]], str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    unpriced_warnings: list[str] = field(default_factory=list)

    def label(self, term: Term, place: Sequence[int]) -> str:
        names = self.layout.terms[term].levelled
        return ":".join(self.factors[f].levels[code] for f, code in zip(names, place, strict=True))


def identify(
    factors: Sequence[Factor],
    terms: Sequence[Term],
    cells: Cells,
    exposures: Mapping[str, Vector],
    informative: Mask,
    tied: Mapping[str, Sequence[int]] | None = None,
) -> Structure:
    """`terms` include their margins. `informative` marks the cells that hold an estimate away from
    infinity: for counts under a log link, those with a claim. A factor's `tied` levels share one
    parameter, and are priced even with no data of their own."""
    if not informative.any():
        raise Unfittable("has no claims to be fitted on. Check its `where` and its coverage.")
    sizes = {f.name: len(f.levels) for f in factors if not f.is_numeric}
    _require_within_limits(terms, sizes)
    centres = {
        f.name: float(np.average(cells.codes[f.name], weights=cells.weight))
        for f in factors
        if f.is_numeric
    }
    bearing = cells if informative.all() else cells.take(informative)
    structure = Structure({f.name: f for f in factors}, Layout(sizes, centres, {}), {})
    pools, references = {}, {}
    for name, size in sizes.items():
        has_claims = np.bincount(bearing.codes[name], minlength=size) > 0
        has_claims[group := list((tied or {}).get(name, ()))] = True
        pool, reference = _pool(structure, name, exposures[name], has_claims)
        structure.priced_as[name], references[name] = pool, reference
        leader = group[0] if group and reference not in group else reference
        pools[name] = np.where(np.isin(pool, group), leader, pool)
    columns, width = {}, 0
    for term in [(), *terms]:
        levelled = tuple(name for name in term if name in sizes)
        weight = _by_place(cells, levelled, sizes, cells.weight)
        structure.exposure[term] = exposures[levelled[0]] if len(levelled) == 1 else weight
        numbered = _number_columns(weight, [(pools[f], references[f]) for f in levelled], width)
        columns[term] = TermColumns(levelled, tuple(f for f in term if f in centres), numbered)
        width = max(width, int(numbered.max()) + 1)
    structure.layout = Layout(sizes, centres, columns)
    _drop_inestimable(structure, cells, bearing, pools)
    return structure


def _require_within_limits(terms: Sequence[Term], sizes: Mapping[str, int]) -> None:
    shapes = {":".join(term): [sizes[name] for name in term if name in sizes] for term in terms}
    for name, shape in shapes.items():
        if math.prod(shape) > limits.TERM_CELLS:
            raise Unfittable(
                f'has the term "{name}", with {math.prod(shape):,} combinations of levels. The '
                f"limit is {limits.TERM_CELLS:,}. Group levels, or cross fewer factors."
            )
    counts = {name: math.prod(size - 1 for size in shape) for name, shape in shapes.items()}
    if (count := 1 + sum(counts.values())) > limits.PARAMETERS:
        raise Unfittable(
            f"would have {count:,} parameters, and the limit is {limits.PARAMETERS:,}. Group or "
            f'band the levels of "{max(counts, key=counts.__getitem__)}".'
        )


def _by_place(cells: Cells, names: Term, sizes: Mapping[str, int], values: Vector) -> Vector:
    if not names:
        return np.asarray(values.sum())
    shape = [sizes[name] for name in names]
    codes = [cells.codes[name] for name in names]
    places = codes[0] if len(names) == 1 else np.ravel_multi_index(codes, shape)
    return np.asarray(np.bincount(places, values, math.prod(shape)), dtype=float).reshape(shape)


def largest(exposure: Vector) -> int:
    """The first of the largest, ignoring last digits that depend on the order of a sum."""
    return int(np.argmax(exposure >= exposure.max() * (1 - 1e-9)))


def _pool(
    structure: Structure, name: str, exposure: Vector, has_claims: Mask
) -> tuple[Indices, int]:
    """For each level, the level whose parameters it takes. And the reference level."""
    factor = structure.factors[name]
    reference = largest(exposure * has_claims)
    pool, priced = np.arange(len(exposure)), (exposure > 0) | has_claims
    bands = np.flatnonzero(has_claims[: len(factor.edges) + 1]) if factor.edges else pool[:0]
    if len(bands):  # an empty band between two others would be a gap in the tariff
        priced[bands[0] : bands[-1]] = True
    claimless = np.flatnonzero(priced & ~has_claims).tolist()
    for code in claimless:
        neighbours = bands if code <= len(factor.edges) else bands[:0]
        pool[code] = min(neighbours, key=lambda b: (abs(b - code), -exposure[b]), default=reference)
        structure.notes[(name,), (code,)] = f'no claims: priced as "{factor.levels[pool[code]]}"'
    if len(claimless):
        treatment = "its nearest band" if factor.edges else f'"{factor.levels[reference]}"'
        structure.warnings.append(
            f"{name} has no claims at {listed(factor.levels[c] for c in claimless)}. Each is "
            f"pooled with {treatment}. Group it with a similar level to choose otherwise."
        )
    empty = np.flatnonzero(~priced).tolist()
    fallback = factor.code_of(factor.unknown)
    if fallback is not None and priced[fallback]:
        pool[empty], priced[empty] = pool[fallback], True
        for code in empty:
            structure.notes[(name,), (code,)] = f'no exposure: priced as "{factor.unknown}"'
    elif len(empty):
        pool[empty] = reference
        structure.unpriced_warnings.append(
            f"{name} has no exposure at {listed(factor.levels[c] for c in empty)}, so policies "
            "there are not priced. Merge it with another level to price them."
        )
    base = factor.base or factor.levels[largest(exposure)]
    if not priced[factor.levels.index(base)]:
        raise Unfittable(f'has no exposure at "{base}", the base of {name}. Choose another base.')
    structure.factors[name], structure.priced[name] = replace(factor, base=base), priced
    return pool, reference


def _number_columns(weight: Vector, axes: Sequence[tuple[Indices, int]], first: int) -> Indices:
    """A column for each combination of levels that stand for themselves and are no reference."""
    if not axes:
        return np.asarray(first)
    own = np.ones(weight.shape, dtype=bool)
    for codes, (pool, reference) in zip(np.indices(weight.shape), axes, strict=True):
        own &= (pool[codes] == codes) & (codes != reference)
    places = np.flatnonzero(own)
    if len(axes) > 1:
        # When an empty cell costs an interaction its last column, let that be the best known one.
        places = places[np.argsort(weight.ravel()[places].astype(np.float32), kind="stable")]
    columns = np.full(weight.size, -1)
    columns[places] = first + np.arange(len(places))
    return columns.reshape(weight.shape)[np.ix_(*(pool for pool, _ in axes))]


def _drop_inestimable(
    structure: Structure, cells: Cells, bearing: Cells, pools: Mapping[str, Indices]
) -> None:
    layout = structure.layout
    kept = _independent(layout, bearing)
    aliased = ~kept if kept.all() or bearing is cells else ~_independent(layout, cells)
    for term, part in layout.terms.items():
        gaps = _note_gaps(structure, term, bearing, pools) if len(part.levelled) > 1 else 0
        dropped = [
            (place, column)
            for place in map(tuple, np.argwhere(np.append(~kept, False)[part.columns]))
            if all(pools[f][code] == code for f, code in zip(part.levelled, place, strict=True))
            for column in [part.columns[place]]
        ]
        if len(dropped) <= gaps:
            continue
        for place, column in dropped:
            cause = "aliased" if aliased[column] else "too few claims"
            structure.notes.setdefault((term, place), f"{cause}: no estimate")
        where = (
            f" at {listed(structure.label(term, p) for p, _ in dropped)}" if part.levelled else ""
        )
        cause = (
            "is aliased: the terms before it already say the same"
            if any(aliased[column] for _, column in dropped)
            else "has too few claims to be told from the terms before it"
        )
        structure.warnings.append(
            f"{':'.join(term)}{where} {cause}. It adds nothing to the price. Drop one of the terms."
        )
    structure.layout = layout.keeping(kept)


def _independent(layout: Layout, cells: Cells) -> Mask:
    return independent_columns(Design(layout, cells.codes, len(cells)).gram(np.ones(len(cells))))


def _note_gaps(
    structure: Structure, term: Term, bearing: Cells, pools: Mapping[str, Indices]
) -> int:
    """Flags the cells of an interaction that have no claim, and counts them."""
    names = structure.layout.terms[term].levelled
    has_claims = _by_place(bearing, names, structure.layout.sizes, np.ones(len(bearing))) > 0
    gaps = [
        place
        for place in map(tuple, np.argwhere(~has_claims))
        if all(pools[name][code] == code for name, code in zip(names, place, strict=True))
    ]
    for place in gaps:
        lack = "no claims" if structure.exposure[term][place] else "no data"
        structure.notes[term, place] = f"{lack}: priced from its margins"
    if gaps:
        structure.warnings.append(
            f"{':'.join(term)} has no claims at {listed(structure.label(term, p) for p in gaps)}. "
            "Each has no estimate of its own, and is priced from its margins."
        )
    return len(gaps)
