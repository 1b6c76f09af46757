"""The design matrix X of a linear predictor, which is never built.

Factors are merged into blocks of a few hundred combined levels. If c holds the cells' codes in a
block, then that block's part of X is E(c) M, where E(c) is the 0/1 matrix that picks row c and M is
a small sparse map from combined levels to columns. A numeric term scales the rows by its value v.
So, summing over such slots a and b:

    X β    = Σ v_a (M_a β)[c_a]                                  one gather per slot
    X' r   = Σ M_a' tally(c_a, v_a r)
    X' W X = Σ M_a' tally((c_a, c_b), v_a v_b w) M_b             one tally per pair

The cells are taken a piece at a time, and M is applied once at the end. So temporary arrays stay in
the processor's cache, and the pieces may as well come from the database.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import combinations
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from rating_engine.models.cells import Cells, Codes, StoredCells, Vector, add_at, spans
from rating_engine.spec.models import Term

Indices = NDArray[np.intp]

_BLOCK_SIZES = (16, 40, 80, 160, 300, 500)
# In entries: of one map, of the tally of one pair of slots, and of those of all pairs.
_DENSE_MAP = 50_000
_DENSE_TALLY = 4_000_000
_DENSE_TALLIES = 12_000_000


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
    size: int
    terms: list[TermColumns] = field(default_factory=list)


class _Slot:
    """A block with its map, which covers only its own `columns` of X."""

    def __init__(self, layout: Layout, block: _Block) -> None:
        self.numeric, self.size = block.numeric, block.size
        self.shape = {name: layout.sizes[name] for name in block.factors}
        every = dict(zip(self.shape, np.indices(tuple(self.shape.values())), strict=True))
        picked = np.empty((len(block.terms), self.size), dtype=np.intp)
        for row, term in zip(picked, block.terms, strict=True):
            row[:] = term.columns[tuple(every[name] for name in term.levelled)].ravel()
        self.columns, places = np.unique(picked[picked >= 0], return_inverse=True)
        entries, shape = (np.nonzero(picked >= 0)[1], places), (self.size, len(self.columns))
        self.map: Any
        if math.prod(shape) <= _DENSE_MAP:
            self.map = np.zeros(shape)
            np.add.at(self.map, entries, 1.0)
        else:
            self.map = sparse.csr_array((np.ones(len(places)), entries), shape=shape)


@dataclass(frozen=True)
class Rows:
    """Some rows of X: for each slot, the cells' combined levels and any numeric values."""

    codes: Sequence[NDArray[np.integer[Any]]]
    values: Sequence[Vector | None]

    def take(self, span: slice) -> "Rows":
        values = [None if each is None else each[span] for each in self.values]
        # Narrow codes are quicker to build, and numpy indexes quickest by wide ones.
        return Rows([each[span].astype(np.intp) for each in self.codes], values)

    def scaled(self, slot: int, vector: Vector) -> Vector:
        return vector if (values := self.values[slot]) is None else vector * values

    def times(self, effects: Sequence[Vector]) -> Vector:
        """X β, from `Design.effects`."""
        found = self.scaled(0, effects[0].take(self.codes[0]))
        for slot in range(1, len(effects)):
            effect = effects[slot]
            found += self.scaled(slot, effect.take(self.codes[slot]) if len(effect) > 1 else effect)
        return found


class Design:
    """X for some cells. Of stored cells, whose codes are not at hand, it gives only `pieces`."""

    def __init__(self, layout: Layout, codes: Codes, count: int) -> None:
        self.width, self.count, self._layout, self._codes = layout.width, count, layout, codes
        self.slots = [_Slot(layout, block) for block in _cheapest_blocks(layout, count)]

    @cached_property
    def diagonal(self) -> Indices:
        """The columns of the largest term. No cell is in two, so their X' W X is diagonal."""
        columns = max((term.columns for term in self._layout.terms.values()), key=np.size)
        return np.unique(columns[columns >= 0])

    @cached_property
    def _rows(self) -> Rows:
        return self.rows(self._codes, self.count)

    def rows(self, codes: Codes, count: int) -> Rows:
        """For any cells."""
        combined = list(np.zeros((len(self.slots), count), dtype=np.int32))
        for slot, own in zip(self.slots, combined, strict=True):
            for name, size in slot.shape.items():
                own *= size
                own += codes[name]
        return Rows(combined, [self._layout.product(slot.numeric, codes) for slot in self.slots])

    def pieces(self, cells: Cells) -> Iterator[tuple[slice, Rows, Cells]]:
        """One pass over the design's cells. Each piece comes with its place in its batch."""
        is_stored = isinstance(cells, StoredCells)
        for batch in cells.batches():
            for span in spans(len(batch)):
                piece = batch.take(span)
                rows = self.rows(piece.codes, len(piece)) if is_stored else self._rows.take(span)
                yield span, rows, piece

    def effects(self, coefficients: Vector) -> list[Vector]:
        """M β of each slot."""
        return [slot.map @ coefficients[slot.columns] for slot in self.slots]

    def times(self, coefficients: Vector) -> Vector:
        """X β."""
        effects, predictor = self.effects(coefficients), np.empty(self.count)
        for span in spans(self.count):
            predictor[span] = self._rows.take(span).times(effects)
        return predictor

    def transposed_times(self, vector: Vector) -> Vector:
        """X' r."""
        return self._tallied(Totals(self), vector)

    def gram(self, weights: Vector) -> Vector:
        """X' W X."""
        return self._tallied(Gram(self), weights)

    def _tallied(self, tally: "Totals | Gram", vector: Vector) -> Vector:
        for span in spans(self.count):
            tally.add(self._rows.take(span), vector[span])
        return tally.result()

    def quadratic_forms(self, matrix: Vector) -> Vector:
        """x' A x for each row x of X and a symmetric A, as leverage needs."""
        found, rows = np.zeros(self.count), self._rows
        for i, slot in enumerate(self.slots):
            left = slot.map @ matrix[slot.columns]
            own = np.asarray((slot.map * left[:, slot.columns]).sum(axis=1))
            found += rows.scaled(i, rows.scaled(i, own[rows.codes[i]]))
            for j, other in enumerate(self.slots[:i]):
                table = other.map @ left[:, other.columns].T
                found += 2 * rows.scaled(i, rows.scaled(j, table[rows.codes[j], rows.codes[i]]))
        return found


class Totals:
    """X' r, summed over pieces."""

    def __init__(self, design: Design) -> None:
        self._design, self._tallies = design, [np.zeros(slot.size) for slot in design.slots]

    def add(self, rows: Rows, vector: Vector) -> None:
        for slot, tally in enumerate(self._tallies):
            add_at(tally, rows.codes[slot], rows.scaled(slot, vector))

    def result(self) -> Vector:
        found = np.zeros(self._design.width)
        for slot, tally in zip(self._design.slots, self._tallies, strict=True):
            found[slot.columns] += slot.map.T @ tally
        return found


class Gram:
    """X' W X, summed over pieces."""

    def __init__(self, design: Design) -> None:
        self._slots = slots = design.slots
        self._matrix = np.zeros((design.width, design.width))
        # A pair with too many combinations has no tally, and goes straight into the matrix.
        self._pairs: dict[tuple[int, int], Vector | None] = {}
        # A slot's own tally is a margin of that with any slot that has no numeric values.
        self._margins: dict[int, tuple[Vector, int]] = {}
        room = _DENSE_TALLIES
        for i, j in combinations(range(len(slots)), 2):
            self._pairs[i, j] = None
            if (size := slots[i].size * slots[j].size) <= min(_DENSE_TALLY, room):
                room -= size
                self._pairs[i, j] = tally = np.zeros((slots[i].size, slots[j].size))
                if not (slots[i].numeric or slots[j].numeric):
                    self._margins |= {i: (tally, 1), j: (tally, 0)}
        self._own = {i: np.zeros(s.size) for i, s in enumerate(slots) if i not in self._margins}

    def add(self, rows: Rows, weights: Vector) -> None:
        scaled = [rows.scaled(slot, weights) for slot in range(len(self._slots))]
        for i, own in self._own.items():
            add_at(own, rows.codes[i], rows.scaled(i, scaled[i]))
        for (i, j), tally in self._pairs.items():
            one, other = self._slots[i], self._slots[j]
            both = scaled[j] if rows.values[i] is None else rows.scaled(j, scaled[i])
            if tally is None:
                entries = (both, (rows.codes[i], rows.codes[j]))
                table = sparse.csr_array(entries, shape=(one.size, other.size))
                block = sparse.csr_array(one.map).T @ table @ sparse.csr_array(other.map)
                self._place(one, other, block)
                self._place(other, one, block.T)
            elif other.size == 1:
                add_at(tally.ravel(), rows.codes[i], both)
            else:
                pairs = rows.codes[i] * other.size
                pairs += rows.codes[j]
                add_at(tally.ravel(), pairs, both)

    def result(self) -> Vector:
        """To be called once."""
        margins = {i: tally.sum(axis=axis) for i, (tally, axis) in self._margins.items()}
        for i, own in (self._own | margins).items():
            slot = self._slots[i]
            self._place(slot, slot, slot.map.T @ (slot.map * own[:, None]))
        for (i, j), tally in self._pairs.items():
            if tally is not None:
                one, other = self._slots[i], self._slots[j]
                block = one.map.T @ (tally @ other.map)
                self._place(one, other, block)
                self._place(other, one, block.T)
        return self._matrix

    def _place(self, one: _Slot, other: _Slot, block: Any) -> None:
        if isinstance(block, np.ndarray):
            self._matrix[one.columns[:, None], other.columns] += block
        else:
            block = block.tocoo()
            self._matrix[one.columns[block.row], other.columns[block.col]] += block.data


def _cheapest_blocks(layout: Layout, count: int) -> list[_Block]:
    """Larger blocks are fewer, which saves work on each cell, but their tallies are larger."""

    def cost(blocks: Sequence[_Block]) -> float:
        entries = sum(one.size * other.size for one, other in combinations(blocks, 2))
        on_cells = count * len(blocks) * (len(blocks) + 2) / 2
        return on_cells + 3 * entries if entries <= _DENSE_TALLIES else math.inf

    sizes = [most for most in _BLOCK_SIZES if most**2 <= max(count, _BLOCK_SIZES[0] ** 2)]
    return min((_blocks(layout, most) for most in sizes), key=cost)


def _blocks(layout: Layout, most: int) -> list[_Block]:
    """Largest term first, each into the block that it enlarges least."""
    blocks: list[_Block] = []
    for term in sorted(layout.terms.values(), key=lambda term: -term.columns.size):
        room = [
            (growth, block)
            for block in blocks
            if set(block.numeric) == set(term.numeric)
            for growth in [math.prod(layout.sizes[f] for f in {*term.levelled} - {*block.factors})]
            if growth == 1 or growth * block.size <= most
        ]
        if not room:
            blocks.append(_Block(term.numeric, [], 1))
            room = [(term.columns.size, blocks[-1])]
        growth, block = min(room, key=lambda pair: pair[0])
        block.factors = list(dict.fromkeys([*block.factors, *term.levelled]))
        block.size *= growth
        block.terms.append(term)
    return blocks
