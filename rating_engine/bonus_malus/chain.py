"""The Markov chain of a policy with Poisson claims, for many frequencies at once."""

from collections.abc import Callable, Iterator

import numpy as np
from numpy.typing import NDArray
from scipy import sparse, special

from rating_engine.bonus_malus.rules import Rules

Floats = NDArray[np.float64]

_MATRIX_CELLS_AT_ONCE = 4_000_000
# Keeps every move possible, so that a frequency of 0 has the limit of its neighbours.
_FREQUENCY_RANGE = (1e-12, 200.0)


def claim_probabilities(rules: Rules, frequencies: Floats) -> Floats:
    """For each frequency, the probability of each column of the rules."""
    rates = np.clip(frequencies, *_FREQUENCY_RANGE)[:, None]
    counts = np.arange(rules.moves.shape[1] - 1)
    exactly = np.exp(counts * np.log(rates) - rates - special.gammaln(counts + 1))
    return np.hstack([exactly, special.pdtrc(counts[-1], rates)])


def transition_matrices(rules: Rules, frequencies: Floats) -> Floats:
    """Indexed by frequency, this year's class and next year's."""
    return _matrices(rules, claim_probabilities(rules, frequencies))


def mixed_matrix(rules: Rules, frequencies: Floats, mix: Floats) -> Floats:
    """The transitions of a portfolio in which `mix[j, i]` of class i has frequency j."""
    matrix = np.zeros((rules.classes, rules.classes))
    by_class = mix.T @ claim_probabilities(rules, frequencies)
    np.add.at(matrix, (np.arange(rules.classes)[:, None], rules.moves), by_class)
    return matrix


def stationary(rules: Rules, frequencies: Floats) -> Floats:
    """The long-run share of each class, for each frequency."""
    kept = rules.best_first[rules.recurrent[rules.best_first]]
    shares = np.zeros((len(frequencies), rules.classes))
    for batch, matrices in _in_batches(rules, frequencies):
        shares[batch, kept] = _reduce_states(matrices[:, kept[:, None], kept])
    return shares


def passing_years(rules: Rules, frequencies: Floats) -> Floats:
    """The years that a new policy spends in each class that is empty in the long run."""
    years = np.zeros((len(frequencies), rules.classes))
    if len(passed := np.flatnonzero(~rules.recurrent)):
        start = (passed == rules.entry).astype(float)[None, :, None]
        # A class that only a claim leaves would hold the safest drivers almost for ever.
        for batch, matrices in _in_batches(rules, frequencies):
            staying = (1 - 1e-9) * matrices[:, passed[:, None], passed].transpose(0, 2, 1)
            years[batch, passed] = np.linalg.solve(np.eye(len(passed)) - staying, start)[..., 0]
    return np.maximum(years, 0)


def mover(rules: Rules, frequencies: Floats) -> Callable[[Floats], Floats]:
    """A function that takes policies by frequency and class one year on."""
    probabilities, origins = claim_probabilities(rules, frequencies), np.arange(rules.classes)
    shape = (rules.classes, rules.classes)
    columns = [
        (sparse.csr_array((np.ones(rules.classes), (targets, origins)), shape), probability)
        for targets, probability in zip(rules.moves.T, probabilities.T, strict=True)
        if probability.max() > 1e-18
    ]

    def move(policies: Floats) -> Floats:
        by_class = np.ascontiguousarray(policies.T)
        return np.asarray(sum((moves @ by_class) * chance for moves, chance in columns)).T

    return move


def _matrices(rules: Rules, probabilities: Floats) -> Floats:
    matrices = np.zeros((len(probabilities), rules.classes, rules.classes))
    for targets, probability in zip(rules.moves.T, probabilities.T, strict=True):
        matrices[:, np.arange(rules.classes), targets] += probability[:, None]
    return matrices


def _in_batches(rules: Rules, frequencies: Floats) -> Iterator[tuple[slice, Floats]]:
    size = max(1, _MATRIX_CELLS_AT_ONCE // rules.classes**2)
    for start in range(0, len(frequencies), size):
        batch = slice(start, start + size)
        yield batch, transition_matrices(rules, frequencies[batch])


def _reduce_states(matrices: Floats) -> Floats:
    """Stationary distributions by the state reduction of Grassmann, Taksar and Heyman.

    It never subtracts, so a share of 1e-40 is as accurate as one of 0.5. The Bayes premium of a
    rare class is a ratio of such shares, and a linear solver would return noise for it.
    """
    count, classes, _ = matrices.shape
    leaving = np.ones((count, classes))
    for last in range(classes - 1, 0, -1):
        # With the best class first, a row reaches only a few classes before its own.
        reached = np.flatnonzero(matrices[:, last, :last].any(axis=0))
        exits = matrices[:, last, reached]
        leaving[:, last] = np.maximum(exits.sum(axis=1), 1e-300)
        exits /= leaving[:, last, None]
        matrices[:, :last, reached] += matrices[:, :last, last, None] * exits[:, None, :]
    shares = np.zeros((count, classes))
    shares[:, 0] = 1
    for last in range(1, classes):
        arriving = (shares[:, :last] * matrices[:, :last, last]).sum(axis=1)
        shares[:, last] = arriving / leaving[:, last]
        shares /= shares.sum(axis=1, keepdims=True)
    return shares
