"""Pools the levels of one factor by Wald tests, without refitting.

A level has a vector e of effects: its own coefficient, and those of its interactions. Two levels
differ by d = e₁ - e₂, with covariance S, and d' S⁻¹ d is χ² on the rank of S. Pooling them imposes
d = 0, and to second order the fit under that constraint is the normal distribution of all the
effects given d = 0. So a fit is needed only to confirm the result.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from rating_engine.models.cells import Vector
from rating_engine.models.design import Indices

_NO_VARIANCE = 1e-9


@dataclass(frozen=True)
class Rules:
    ordered: bool
    # Two levels are pooled if their p-value is above this.
    threshold: float
    min_exposure: float = 0.0
    fewest: int = 1
    # The residual degrees of freedom, where the dispersion is estimated.
    freedom: int | None = None


def pool(effects: Vector, covariance: Vector, exposure: Vector, rules: Rules) -> Indices:
    """For each level, the first level of its pool.

    `effects` has a row for each level, and `covariance` is that of its rows laid end to end.
    """
    count, width = effects.shape
    # In standard errors, so that one tolerance serves every link and every unit.
    variances = np.diag(covariance).reshape(count, width)
    scale = np.tile([np.sqrt(np.median(v[v > 0])) if v.any() else 1 for v in variances.T], count)
    effects = effects / scale.reshape(count, width)
    joint = (covariance / np.outer(scale, scale)).reshape(count, width, count, width)
    pools, leaders, exposure = np.arange(count), list(range(count)), exposure.copy()
    while len(leaders) > rules.fewest:
        if not (pair := _next_pair(effects, joint, exposure, rules)):
            break
        one, other = pair
        with_gap = joint[:, :, one] - joint[:, :, other]
        gain = with_gap @ _inverse(with_gap[one] - with_gap[other])[0]
        effects = effects - gain @ (effects[one] - effects[other])
        joint -= np.tensordot(gain, with_gap, (2, 2))
        pools[pools == leaders[other]] = leaders[one]
        exposure[one] += exposure[other]
        leaders.pop(other)
        effects, exposure = np.delete(effects, other, 0), np.delete(exposure, other)
        joint = np.delete(np.delete(joint, other, 0), other, 2)
    return pools


def _next_pair(
    effects: Vector, joint: Vector, exposure: Vector, rules: Rules
) -> tuple[int, int] | None:
    """The thinnest level with its likest partner, or else the two that differ least."""
    count, thinnest = len(effects), int(np.argmin(exposure))
    i, j = (
        (np.arange(count - 1), np.arange(1, count)) if rules.ordered else np.triu_indices(count, 1)
    )
    if forced := exposure[thinnest] < rules.min_exposure:
        partners = (i == thinnest) | (j == thinnest)
        i, j = i[partners], j[partners]
    gaps = effects[i] - effects[j]
    inverse, rank = _inverse(joint[i, :, i] + joint[j, :, j] - joint[i, :, j] - joint[j, :, i])
    statistic, rank = np.einsum("pa,pab,pb->p", gaps, inverse, gaps), np.maximum(rank, 1)
    # With one effect a level, the least statistic has the greatest p-value.
    near = np.argsort(statistic) if effects.shape[1] > 1 else statistic.argmin(keepdims=True)
    p_values = tail_probability(statistic[near], rank[near], rules.freedom)
    best = near[np.argmax(p_values)]
    return (int(i[best]), int(j[best])) if forced or p_values.max() > rules.threshold else None


def tail_probability(statistic: Vector, rank: Indices, freedom: int | None) -> Vector:
    """Of χ², or with an estimated dispersion of F = statistic / rank."""
    statistic = np.maximum(statistic, 0)
    if freedom is None:
        return np.asarray(special.chdtrc(rank, statistic))
    return np.asarray(special.fdtrc(rank, freedom, statistic / rank))


def _inverse(matrices: Vector) -> tuple[Vector, Indices]:
    """Pseudo-inverses and ranks. Levels that already share a coefficient have no variance there."""
    if matrices.shape[-1] == 1:
        values, vectors = matrices[..., 0], np.ones_like(matrices)
    else:
        values, vectors = np.linalg.eigh(matrices)
    real = values > _NO_VARIANCE
    inverted = np.divide(1, values, out=np.zeros_like(values), where=real)
    return np.einsum("...ak,...k,...bk->...ab", vectors, inverted, vectors), real.sum(axis=-1)
