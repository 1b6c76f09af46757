"""Walks among the models that a set of terms can make. An interaction always has its margins."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from rating_engine.spec.models import Term

Terms = tuple[Term, ...]
# The criterion of a model, given the neighbour to start its fit from. Infinite if it has no fit.
Score = Callable[[Terms, Terms | None], float]

# Criteria this close are a tie, which the model with fewer terms wins.
_TIE = 1e-4


@dataclass(frozen=True)
class Scope:
    """Every term that may enter, lower orders first, and those that must stay."""

    terms: Terms
    kept: Terms = ()

    def model(self, terms: Sequence[Term]) -> Terms:
        """Some terms in the scope's own order and spelling, so that a model has one name."""
        wanted = set(map(frozenset, terms))
        return tuple(term for term in self.terms if frozenset(term) in wanted)

    def can_add(self, model: Terms, term: Term) -> bool:
        present = set(map(frozenset, model))
        margins = (frozenset(term) - {name} for name in term)
        return term not in model and all(m in present for m in margins if m)

    def neighbours(self, model: Terms) -> Iterator[Terms]:
        """The models with one term fewer, then those with one more."""
        for term in model:
            if term not in self.kept and not is_margin(model, term):
                yield without(model, term)
        for term in self.terms:
            if self.can_add(model, term):
                yield self.model([*model, term])

    def every_model(self, most: int) -> list[Terms] | None:
        """Each after a model that it extends by one term. None if there are more than `most`."""
        models = [self.model(self.kept)]
        for term in self.terms:
            grown = (self.model([*m, term]) for m in models if self.can_add(m, term))
            models += list(islice(grown, most))
            if len(models) > most:
                return None
        return models


@dataclass(frozen=True)
class Path:
    """The step at which each model was first tried, and the models moved to, in order."""

    steps: dict[Terms, int]
    accepted: list[Terms]

    @property
    def chosen(self) -> Terms:
        return self.accepted[-1]


def is_margin(model: Terms, term: Term) -> bool:
    return any(set(term) < set(other) for other in model)


def without(model: Terms, term: Term) -> Terms:
    return tuple(other for other in model if other != term)


def stepwise(scope: Scope, start: Terms, score: Score) -> Path:
    """Makes the best single addition or removal, until none improves the criterion."""
    steps, accepted, scores = {start: 0}, [start], {start: score(start, None)}
    while True:
        current = accepted[-1]
        near = [model for model in scope.neighbours(current) if model not in accepted]
        for model in near:
            if model not in scores:
                steps[model], scores[model] = len(accepted), score(model, current)
        best = _best({model: scores[model] for model in [current, *near]})
        if best == current:
            return Path(steps, accepted)
        accepted.append(best)


def exhaustive(models: Sequence[Terms], start: Terms, score: Score) -> Path:
    scores = {start: score(start, None)}
    scores.update({model: score(model, start) for model in models if model != start})
    steps = {model: int(model != start) for model in scores}
    return Path(steps, list(dict.fromkeys([start, _best(scores)])))


def _best(scores: dict[Terms, float]) -> Terms:
    least = min(scores.values())
    return min((model for model in scores if scores[model] <= least + _TIE), key=len)
