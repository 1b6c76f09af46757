"""A portfolio under a system's rules: its long run, its Bayes scale, and its years on the way."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rating_engine.bonus_malus import chain
from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.rules import BadSystem, Rules
from rating_engine.bonus_malus.structure import Structure


@dataclass(frozen=True)
class Portfolio:
    """A "book" is an array of policies by point of the structure and by class."""

    rules: Rules
    structure: Structure

    @cached_property
    def stationary(self) -> Floats:
        """The long-run shares of the classes at each point."""
        return chain.stationary(self.rules, self.structure.frequencies)

    @cached_property
    def shares(self) -> Floats:
        return self.structure.weights @ self.stationary

    @cached_property
    def income(self) -> Floats:
        """Times a scale, the long-run premium of the mean policy after its rating factors."""
        return (self.structure.weights * self.structure.loads) @ self.stationary

    @cached_property
    def mix(self) -> Floats:
        """The share of each point among the policies of each class."""
        years = self.stationary + chain.passing_years(self.rules, self.structure.frequencies)
        book = self.structure.weights[:, None] * years
        if len(empty := np.flatnonzero(book.sum(axis=0) < 1e-280)):
            raise BadSystem(
                f"is so unlikely to put a policy in {self.rules.name(empty)} that no premium "
                "can be found there. Use fewer classes, or a wider structure."
            )
        return np.asarray(book / book.sum(axis=0))

    @cached_property
    def bayes(self) -> Floats:
        """The scale of least squared error: the mean target of each class."""
        return self.structure.targets @ self.mix

    def balanced(self, relativities: Floats) -> Floats:
        """The scale in these proportions whose long-run income meets the claims."""
        return relativities * self.structure.mean / float(self.income @ relativities)

    def entrants(self) -> Floats:
        return np.outer(self.structure.weights, np.arange(self.rules.classes) == self.rules.entry)

    def book_with(self, shares: Floats) -> Floats:
        """A book with these class shares, whose frequencies are not known.

        Proportional fitting finds the one nearest to the long run that has both these shares and
        the structure's weights. A stationary book stays so, and a new one has the whole structure.
        """
        weights, book = self.structure.weights, (self.mix + 1e-200) * (shares > 0)
        book *= (weights > 0)[:, None]
        for _ in range(2000):
            book *= shares / np.maximum(book.sum(axis=0), 1e-300)
            held = book.sum(axis=1)
            if np.abs(held - weights).sum() < 1e-10:
                break
            book *= (weights / np.maximum(held, 1e-300))[:, None]
        return np.asarray(book * shares / np.maximum(book.sum(axis=0), 1e-300))

    def years(
        self,
        book: Floats,
        *,
        lapse: Floats | float = 0.0,
        new_business: float = 0.0,
        exposure: float = 1.0,
    ) -> Iterator[tuple[float, Floats]]:
        """The size of the book and its shares, from now and for ever.

        Policies lapse at renewal, by the class that they would renew in. `new_business` is a
        share of the year before's book.
        """
        move = chain.mover(self.rules, self.structure.frequencies * exposure)
        size, entrants = 1.0, new_business * self.entrants()
        while True:
            yield size, book
            book = move(book) * (1 - lapse) + entrants
            growth = float(book.sum())
            size, book = size * growth, book / growth
