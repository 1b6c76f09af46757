"""The design matrix X of a linear predictor, which is never built.

Factors are merged into blocks of a few hundred combined levels. If c holds the cells' codes in a
block, then that block's part of X is E(c) M, where E(c) is the 0/1 matrix that picks row c and M is
a small sparse map from combined levels to columns. A numeric term scales the rows by its value v.
So, summing over such slots a and b:

    X β    = Σ v_a (M_a β)[c_a]                                  one gather per slot
    X' r   = Σ M_a' bincount(c_a, v_a r)
    X' W X = Σ M_a' bincount((c_a, c_b), v_a v_b w) M_b          one bincount per pair
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rating_engine.models.cells import Codes, Vector
from rating_engine.spec.models import Term

Indices = NDArray[np.intp]

_DENSE_CROSS_TABLE = 4_000_000


@dataclass(frozen=True)
class TermColumns:
    """One term's place in X. The intercept is the term with no factors."""

    levelled: Term
    numeric: Term
    # For each combination of levels, its column, or -1 for none. One axis per levelled factor.
    columns: Indices


@dataclass(frozen=True)
class Layout:
    """The columns of X, whatever the cells."""

    sizes: Mapping[str, int]
    centres: Mapping[str, float]
    terms: Mapping[Term, TermColumns]

    @property
    def width(self) -> int:
        return 1 + max(int(term.columns.max()) for term in self.terms.values())

    def keeping(self, kept: NDArray[np.bool_]) -> "Layout":
        """Without the other columns, whose coefficients are then zero."""
        renumbered = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)
        terms = {
            name: TermColumns(term.levelled, term.numeric, np.asarray(renumbered[term.columns]))
            for name, term in self.terms.items()
        }
        return Layout(self.sizes, self.centres, terms)

    def rows(self, codes: Codes, count: int, terms: Sequence[TermColumns] | None = None) -> Any:
        """Some rows of X as a sparse matrix, for all terms or for a few."""
        rows, columns, values = [], [], []
        for term in self.terms.values() if terms is None else terms:
            column = np.broadcast_to(term.columns[tuple(codes[f] for f in term.levelled)], count)
            used = np.flatnonzero(column >= 0)
            value = self.product(term.numeric, codes) if terms is None else None
            rows.append(used)
            columns.append(column[used])
            values.append(np.ones(len(used)) if value is None else value[used])
        entries = (np.concatenate(values), (np.concatenate(rows), np.concatenate(columns)))
        return sparse.csr_array(entries, shape=(count, self.width))

    def product(self, numeric: Term, codes: Codes) -> Vector | None:
        """The product of some numeric factors, each less its centre."""
        value = None
        for name in numeric:
            centred = codes[name] - self.centres[name]
            value = centred if value is None else value * centred
        return value


@dataclass
class _Block:
    numeric: Term
    factors: list[str]
    terms: list[TermColumns] = field(default_factory=list)


@dataclass(frozen=True)
class _Slot:
    size: int
    codes: Indices
    values: Vector | None
    map: Any

    def scaled(self, vector: Vector) -> Vector:
        return vector if self.values is None else vector * self.values

    def totals(self, vector: Vector) -> Vector:
        if self.size == 1:
            return np.array([vector.sum()])
        return np.asarray(np.bincount(self.codes, vector, self.size), dtype=float)


class Design:
    """X for some cells."""

    def __init__(self, layout: Layout, codes: Codes, count: int) -> None:
        self.width, self.count = layout.width, count
        # A cross table much larger than the cells would cost more than it saves.
        most = min(max(math.isqrt(count), 16), 400)
        self._slots = [_slot(layout, block, codes, count) for block in _blocks(layout, most)]

    def times(self, coefficients: Vector) -> Vector:
        """X β."""
        predictor = np.zeros(self.count)
        for slot in self._slots:
            predictor += slot.scaled((slot.map @ coefficients).take(slot.codes))
        return predictor

    def transposed_times(self, vector: Vector) -> Vector:
        """X' r."""
        parts = [slot.map.T @ slot.totals(slot.scaled(vector)) for slot in self._slots]
        return np.asarray(np.sum(parts, axis=0))

    def gram(self, weights: Vector) -> Vector:
        """X' W X."""
        half = np.zeros((self.width, self.width))
        for i, slot in enumerate(self._slots):
            scaled = slot.scaled(weights)
            own = slot.totals(slot.scaled(scaled)) / 2
            half += (slot.map.T @ slot.map.multiply(own[:, None])).toarray()
            for other in self._slots[:i]:
                half += _cross(slot, other, other.scaled(scaled))
        return half + half.T

    def quadratic_forms(self, matrix: Vector) -> Vector:
        """x' A x for each row x of X and a symmetric A, as leverage needs."""
        found = np.zeros(self.count)
        for i, slot in enumerate(self._slots):
            left = slot.map @ matrix
            own = np.asarray(slot.map.multiply(left).sum(axis=1))
            found += slot.scaled(slot.scaled(own[slot.codes]))
            for other in self._slots[:i]:
                table = other.map @ left.T
                found += 2 * slot.scaled(other.scaled(table[other.codes, slot.codes]))
        return found


def _cross(one: _Slot, other: _Slot, weights: Vector) -> Any:
    shape = (one.size, other.size)
    table: Any
    if one.size == 1 or other.size == 1:
        table = (other if one.size == 1 else one).totals(weights).reshape(shape)
    elif math.prod(shape) <= _DENSE_CROSS_TABLE:
        pairs = one.codes * other.size + other.codes
        table = np.bincount(pairs, weights, math.prod(shape)).reshape(shape)
    else:
        table = sparse.csr_array((weights, (one.codes, other.codes)), shape=shape)
        return (one.map.T @ table @ other.map).toarray()
    return one.map.T @ (other.map.T @ table.T).T


def _blocks(layout: Layout, most: int) -> list[_Block]:
    """Largest term first, each into the block that it enlarges least."""

    def size(factors: Sequence[str]) -> int:
        return math.prod(layout.sizes[name] for name in factors)

    blocks: list[_Block] = []
    for term in sorted(layout.terms.values(), key=lambda term: -term.columns.size):
        joined = [
            (block, list(dict.fromkeys([*block.factors, *term.levelled])))
            for block in blocks
            if set(block.numeric) == set(term.numeric)
        ]
        room = [
            (b, factors) for b, factors in joined if size(factors) <= max(most, size(b.factors))
        ]
        if not room:
            blocks.append(_Block(term.numeric, list(term.levelled)))
            room = [(blocks[-1], blocks[-1].factors)]
        block, factors = min(room, key=lambda pair: size(pair[1]) / size(pair[0].factors))
        block.factors = factors
        block.terms.append(term)
    return blocks


def _slot(layout: Layout, block: _Block, codes: Codes, count: int) -> _Slot:
    shape = [layout.sizes[name] for name in block.factors]
    combined = np.zeros(count, dtype=np.intp)
    for name, size in zip(block.factors, shape, strict=True):
        combined *= size
        combined += codes[name]
    size = math.prod(shape)
    every = dict(zip(block.factors, np.indices(shape).reshape(len(shape), size), strict=True))
    values = layout.product(block.numeric, codes)
    return _Slot(size, combined, values, layout.rows(every, size, block.terms))


def independent_columns(gram: Vector, tolerance: float = 1e-10) -> NDArray[np.bool_]:
    """Which columns are not combinations of those before them, by a Cholesky that skips them."""
    scale = np.sqrt(np.diag(gram))
    kept = np.asarray(scale > 0)
    places = np.flatnonzero(kept)
    unit = gram[np.ix_(places, places)] / np.outer(scale[places], scale[places])
    try:
        if np.all(np.diag(np.linalg.cholesky(unit)) ** 2 > tolerance):
            return kept
    except np.linalg.LinAlgError:
        pass
    lower = np.zeros_like(unit)
    for j, place in enumerate(places):
        column = unit[j:, j] - lower[j:, :j] @ lower[j, :j]
        if column[0] > tolerance:
            lower[j:, j] = column / np.sqrt(column[0])
        else:
            kept[place] = False
    return kept
