"""Where a policy goes after a year with so many claims."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse import csgraph

from rating_engine.errors import listed
from rating_engine.spec.bonus_malus import BonusMalusSpec

Indices = NDArray[np.intp]


class BadSystem(ValueError):
    """Its message completes a sentence that starts with the system's key."""


@dataclass(frozen=True)
class Rules:
    """Classes are positions counted from 0, and `first` is the number of position 0.

    `moves[i, k]` is the class after k claims in class i. The last column is for k or more.
    """

    moves: Indices
    entry: int
    first: int = 1

    @classmethod
    def of(cls, spec: BonusMalusSpec) -> Self:
        first = spec.numbered_from
        if spec.transitions:
            width = max(map(len, spec.transitions))
            moves = np.array([row + row[-1:] * (width - len(row)) for row in spec.transitions])
            moves -= first
        else:
            assert spec.claim_free is not None
            assert spec.per_claim is not None
            first_claim = spec.per_claim if spec.first_claim is None else spec.first_claim
            steps = np.r_[spec.claim_free, first_claim + spec.per_claim * np.arange(spec.classes)]
            moves = np.clip(np.arange(spec.classes)[:, None] + steps, 0, spec.classes - 1)
        while moves.shape[1] > 2 and (moves[:, -1] == moves[:, -2]).all():
            moves = moves[:, :-1]
        rules = cls(moves, spec.entry - first, first)
        rules.check()
        return rules

    @property
    def classes(self) -> int:
        return len(self.moves)

    @cached_property
    def best_first(self) -> Indices:
        """The classes from the end that claim-free years lead to."""
        positions = np.arange(self.classes)
        pull = (self.moves[:, 0] - self.moves[:, -1]).sum()
        return positions[::-1] if pull > 0 else positions

    @cached_property
    def closed_sets(self) -> list[Indices]:
        """The sets of classes that a policy never leaves."""
        _, part = csgraph.connected_components(self._graph, connection="strong")
        left = part[(part[self.moves] != part[:, None]).any(axis=1)]
        sets = [np.flatnonzero(part == label) for label in np.setdiff1d(part, left)]
        return sorted(sets, key=lambda classes: int(classes[0]))

    @cached_property
    def recurrent(self) -> NDArray[np.bool_]:
        """Whether each class still holds policies in the long run."""
        return np.isin(np.arange(self.classes), self.closed_sets[0])

    @cached_property
    def period(self) -> int:
        """Above 1, the shares go round in a cycle of that many years."""
        inside = self.closed_sets[0]
        years = csgraph.shortest_path(self._graph, indices=inside[0], unweighted=True)
        loops = years[inside, None] + 1 - years[self.moves[inside]]
        return int(np.gcd.reduce(loops.astype(int), axis=None))

    @cached_property
    def _graph(self) -> sparse.csr_matrix:
        graph = np.zeros((self.classes, self.classes))
        graph[np.arange(self.classes)[:, None], self.moves] = 1
        return sparse.csr_matrix(graph)

    def name(self, classes: Indices) -> str:
        numbers = listed(classes + self.first, 8).replace('"', "")
        return f"class{'es' * (len(classes) > 1)} {numbers}"

    def check(self) -> None:
        if len(self.closed_sets) > 1:
            traps = "; nor ".join(self.name(classes) for classes in self.closed_sets[:3])
            raise BadSystem(
                f"has no single stationary distribution: a policy never leaves {traps}. The "
                "long run then depends on where it starts. Add a move out of all but one of "
                f"these {len(self.closed_sets)} sets."
            )
        reached = csgraph.breadth_first_order(self._graph, self.entry, return_predecessors=False)
        if len(missed := np.setdiff1d(np.arange(self.classes), reached)):
            raise BadSystem(
                f"has no way from the entry class to {self.name(missed)}, so no premium can be "
                "found there. Correct the rules or the entry class."
            )

    def warnings(self) -> list[str]:
        warnings = []
        if not self.recurrent.all():
            warnings.append(
                f"no policy is in {self.name(np.flatnonzero(~self.recurrent))} in the long run. "
                "The Bayes premium there is that of the policies passing through."
            )
        if self.period > 1:
            warnings.append(
                f"the shares cycle every {self.period} years and never settle. The stationary "
                "shares are their average."
            )
        rank = np.argsort(self.best_first)[self.moves]
        if len(odd := np.flatnonzero((np.diff(rank) < 0).any(axis=1))):
            warnings.append(
                f"in {self.name(odd)}, one more claim leads to a better class. Check the rules."
            )
        return warnings
