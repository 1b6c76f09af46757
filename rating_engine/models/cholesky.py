"""Solves with X' W X, and finds the columns that it cannot be solved for.

The block D of a term with many levels is diagonal. With B its block against the other columns and
C theirs, only C - B' D⁻¹ B is factorised, so the work grows with the levels, not with their cube.
"""

from contextlib import suppress

import numpy as np
from scipy import linalg

from rating_engine.models.cells import Mask, Vector
from rating_engine.models.design import Indices

# With fewer columns than this, setting them apart costs more than it saves.
_WORTH_APART = 64


class Cholesky:
    """`diagonal` is `Design.diagonal`. Raises LinAlgError unless `gram` is positive definite."""

    def __init__(self, gram: Vector, diagonal: Indices | None = None) -> None:
        if diagonal is None or len(diagonal) < _WORTH_APART:
            diagonal = np.arange(0)
        self._apart, self._rest = diagonal, np.delete(np.arange(len(gram)), diagonal)
        self._pivots, rows = gram[diagonal, diagonal], gram[self._rest]
        if not (np.isfinite(rows).all() and np.all((self._pivots > 0) & (self._pivots < np.inf))):
            raise linalg.LinAlgError("not positive definite")
        self._ratios = rows[:, diagonal] / self._pivots
        if len(diagonal):
            rows = rows[:, self._rest] - self._ratios @ rows[:, diagonal].T
        self._upper = linalg.cholesky(rows, overwrite_a=True, check_finite=False)

    def solve(self, vector: Vector) -> Vector:
        found, apart = np.empty(len(vector)), vector[self._apart]
        reduced = vector[self._rest] - self._ratios @ apart
        found[self._rest] = linalg.cho_solve((self._upper, False), reduced, check_finite=False)
        found[self._apart] = apart / self._pivots - found[self._rest] @ self._ratios
        return found

    def inverse(self) -> Vector:
        root = self._root()
        found = root @ root.T
        found[self._apart, self._apart] += 1 / self._pivots
        return found

    def inverse_diagonal(self) -> Vector:
        found: Vector = np.square(self._root()).sum(axis=1)
        found[self._apart] += 1 / self._pivots
        return found

    def _root(self) -> Vector:
        """R, where the inverse is R R' with D⁻¹ added."""
        root = np.empty((len(self._rest) + len(self._apart), len(self._rest)))
        root[self._rest] = own = linalg.lapack.dtrtri(self._upper)[0]
        root[self._apart] = -self._ratios.T @ own
        return root


def independent_columns(
    gram: Vector, diagonal: Indices | None = None, tolerance: float = 1e-10
) -> Mask:
    """Which columns are not combinations of those before them, by a Cholesky that skips them."""
    with suppress(linalg.LinAlgError):  # most often, none is a combination of any others
        if np.all(Cholesky(gram, diagonal).inverse_diagonal() * np.diag(gram) < 1 / tolerance):
            return np.ones(len(gram), dtype=bool)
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
