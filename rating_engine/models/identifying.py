"""Decides which parameters the cells can estimate, and what becomes of the other levels.

The reference level of a factor is always its largest, and the user's base only re-expresses the
result. So a change of base can change no premium, even where parameters are dropped.
"""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rating_engine import limits
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells, Mask, Vector, add_at
from rating_engine.models.cholesky import independent_columns
from rating_engine.models.design import Design, Gram, Indices, Layout, TermColumns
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
    informs: Callable[[Cells], Mask],
    tied: Mapping[str, Sequence[int]] | None = None,
) -> Structure:
    """`terms` include their margins. `informs` marks which of some cells hold an estimate away from
    infinity: for counts under a log link, those with a claim. A factor's `tied` levels share one
    parameter, and are priced even with no data."""

    def bearing() -> Iterator[Cells]:
        for batch in cells.batches():
            codes = {factor.name: batch.codes[factor.name] for factor in factors}
            chosen, own = informs(batch), replace(batch, codes=codes, sums={})
            for piece in (own if chosen.all() else own.take(np.flatnonzero(chosen))).pieces():
                yield replace(piece, weight=np.ones(len(piece)))

    sizes = {f.name: len(f.levels) for f in factors if not f.is_numeric}
    _require_within_limits(terms, sizes)
    axes = {term: tuple(name for name in term if name in sizes) for term in [(), *terms]}
    crossed = {names for names in axes.values() if len(names) != 1}
    claims = _by_place(bearing(), {*crossed, *((name,) for name in sizes)}, sizes)
    if not claims[()] > 0:
        raise Unfittable("has no claims to be fitted on. Check its `where` and its coverage.")
    weights = _by_place(cells.pieces(), crossed, sizes)
    centres = {
        f.name: float(sum(np.sum(p.codes[f.name] * p.weight) for p in cells.pieces()) / weights[()])
        for f in factors
        if f.is_numeric
    }
    structure = Structure({f.name: f for f in factors}, Layout(sizes, centres, {}), {})
    pools, references = {}, {}
    for name in sizes:
        has_claims = claims[name,] > 0
        has_claims[group := list((tied or {}).get(name, ()))] = True
        pool, reference = _pool(structure, name, exposures[name], has_claims)
        structure.priced_as[name], references[name] = pool, reference
        leader = group[0] if group and reference not in group else reference
        pools[name] = np.where(np.isin(pool, group), leader, pool)
    columns, width = {}, 0
    for term, levelled in axes.items():
        weight = exposures[levelled[0]] if len(levelled) == 1 else weights[levelled]
        structure.exposure[term] = weight
        numbered = _number_columns(weight, [(pools[f], references[f]) for f in levelled], width)
        columns[term] = TermColumns(levelled, tuple(f for f in term if f in centres), numbered)
        width = max(width, int(numbered.max()) + 1)
    structure.layout = Layout(sizes, centres, columns)
    design = Design(structure.layout, {}, len(cells))
    kept = _independent(design, bearing())
    aliased = ~kept if kept.all() else ~_independent(design, cells.pieces())
    _drop_inestimable(structure, kept, aliased, claims, pools)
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


def _by_place(
    pieces: Iterable[Cells], tables: Iterable[Term], sizes: Mapping[str, int]
) -> dict[Term, Vector]:
    """For each set of factors, the weight at each combination of their levels."""
    found = {names: np.zeros([sizes[name] for name in names]) for names in tables}
    for piece in pieces:
        for names, table in found.items():
            codes = [piece.codes[name] for name in names] or [np.zeros(0, dtype=np.intp)]
            places = codes[0] if len(codes) == 1 else np.ravel_multi_index(codes, table.shape)
            add_at(table.reshape(-1), places, piece.weight)
    return found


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
        seen = np.flatnonzero(priced[: len(factor.edges) + 1])
        priced[seen[0] : seen[-1]] = True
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
    structure: Structure,
    kept: Mask,
    aliased: Mask,
    claims: Mapping[Term, Vector],
    pools: Mapping[str, Indices],
) -> None:
    layout = structure.layout
    for term, part in layout.terms.items():
        is_crossed = len(part.levelled) > 1
        gaps = _note_gaps(structure, term, claims[part.levelled] > 0, pools) if is_crossed else 0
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


def _independent(design: Design, pieces: Iterable[Cells]) -> Mask:
    gram = Gram(design)
    for piece in pieces:
        gram.add(design.rows(piece.codes, len(piece)), np.ones(len(piece)))
    return independent_columns(gram.result(), design.diagonal)


def _note_gaps(
    structure: Structure, term: Term, has_claims: Mask, pools: Mapping[str, Indices]
) -> int:
    """Flags the cells of an interaction that have no claim, and counts them."""
    names = structure.layout.terms[term].levelled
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
