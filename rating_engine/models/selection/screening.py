"""A short cut for the commonest search: Poisson, log link, and candidates with no interaction.

Split the factors in two halves, whose combinations of levels are i and j. Every such candidate has
the means a_i b_j, with a = exp(A β) and b = exp(B β). If W is the sparse table of exposure by i and
j, the expected claims at each i and at each j are a ∘ W b and b ∘ W' a. So an iteration is two
sparse products, with no exponential or logarithm of a cell, and a candidate is only a choice of
columns of A and B.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from rating_engine.engines.base import Row
from rating_engine.models.cells import Mask, Vector
from rating_engine.models.collapsing import Collapser
from rating_engine.models.design import Layout
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.glm.family import likelihood_columns
from rating_engine.models.identifying import Unfittable, identify
from rating_engine.models.selection.search import Terms
from rating_engine.models.selection.warming import DEVIANCE_LEFT

_STEPS = 60
# The information is formed again when a step leaves more than this share of the gain.
_SLOW = 0.05
_DENSE_ENTRIES = 20_000_000


class Screen:
    def __init__(self, data: Aggregate, layout: Layout, halves: list[list[str]]) -> None:
        self._layout, collapser = layout, Collapser(replace(data.cells, sums={}))
        self._places, self._rows, self._claims = [], [], np.zeros(layout.width)
        for names, terms in zip(halves, ([()], []), strict=True):
            half, places = collapser.collapse(names)
            own = {term: layout.terms[term] for term in [*terms, *((name,) for name in names)]}
            rows = replace(layout, terms=own).rows(half.codes, len(half))
            rows.resize(len(half), layout.width)
            self._places.append(places)
            self._rows.append(rows)
            self._claims += rows.T @ half.total
        # Each half's own columns, and its rows in them.
        self._dense = [
            (columns, rows[:, columns].toarray())
            for rows in self._rows
            for columns in [np.unique(rows.indices)]
        ]
        self._exposure = sparse.csr_array((data.cells.weight, tuple(self._places)))
        self._sums = {name: float(values.sum()) for name, values in data.cells.sums.items()}
        self._null = np.zeros(layout.width)
        self._null[0] = math.log(data.cells.total.sum() / data.cells.weight.sum())
        self._fits: dict[Terms | None, Vector] = {}
        self._near: tuple[Vector, Vector] | None = None

    def summary(self, terms: Terms, near: Terms | None) -> Row | None:
        """The statistics that a search reads. None for a candidate that must be fitted in full."""
        if any(len(term) > 1 for term in terms):
            return None
        columns = np.concatenate([self._layout.terms[t].columns.ravel() for t in [(), *terms]])
        free = np.isin(np.arange(self._layout.width), columns)
        with np.errstate(all="ignore"):
            try:
                found = self._solve(free, self._fits.get(near, self._null))
            except (linalg.LinAlgError, ValueError):
                return None
        if found is None:
            return None
        self._fits[terms], kernel = found
        count, rows = int(free.sum()), int(self._sums["rows"])
        deviance = max(2 * (self._sums["saturated"] - kernel), 0.0)
        likelihood = self._sums["saturated_likelihood"] - deviance / 2
        return {
            "observations": rows,
            "parameters": count,
            "deviance": deviance,
            **likelihood_columns(likelihood, count, rows),
            "converged": True,
        }

    def means(self, terms: Terms) -> Vector | None:
        """For each cell, from a candidate that has been screened."""
        if terms not in self._fits:
            return None
        a, b = self._rates(self._fits[terms])
        return np.asarray(a.take(self._places[0]) * b.take(self._places[1]))

    def _solve(self, free: Mask, near: Vector) -> tuple[Vector, float] | None:
        """Newton's method, with the information at `near` for as long as that serves."""
        if self._near is None or self._near[0] is not near:
            self._near = near, self._information(near)
        information, block = self._near[1], np.ix_(free, free)
        factor, parameters = linalg.cho_factor(information[block]), np.zeros(len(free))
        parameters[free] = linalg.cho_solve(factor, information[free] @ near)
        (kernel, score), gain = self._evaluate(parameters), math.inf
        for _ in range(_STEPS):
            step = np.zeros(len(free))
            step[free] = linalg.cho_solve(factor, score[free])
            if score @ step <= DEVIANCE_LEFT:
                return parameters, kernel
            if score @ step > _SLOW * gain:
                factor = linalg.cho_factor(self._information(parameters)[block])
                step[free] = linalg.cho_solve(factor, score[free])
            gain = float(score @ step)
            while not (trial := self._evaluate(parameters + step))[0] >= kernel:
                step /= 2
                if not score @ step > DEVIANCE_LEFT / 10:
                    return None
            parameters, (kernel, score) = parameters + step, trial
        return None

    def _rates(self, parameters: Vector) -> list[Vector]:
        return [np.exp(rows @ parameters) for rows in self._rows]

    def _expected(self, a: Vector, b: Vector) -> tuple[Vector, Vector]:
        return a * (self._exposure @ b), b * (self._exposure.T @ a)

    def _evaluate(self, parameters: Vector) -> tuple[float, Vector]:
        """The kernel and the score."""
        (left, right), (at_i, at_j) = self._rows, self._expected(*self._rates(parameters))
        score = self._claims - left.T @ at_i - right.T @ at_j
        return float(self._claims @ parameters - at_i.sum()), score

    def _information(self, parameters: Vector) -> Vector:
        a, b = self._rates(parameters)
        (own, left), (others, right) = self._dense
        at_i, at_j = self._expected(a, b)
        found = np.zeros((len(parameters), len(parameters)))
        found[np.ix_(own, others)] = (left.T * a) @ (self._exposure @ (right * b[:, None]))
        found += found.T
        found[np.ix_(own, own)] = (left.T * at_i) @ left
        found[np.ix_(others, others)] = (right.T * at_j) @ right
        return found


def screen(data: Aggregate) -> Screen | None:
    """None if the short cut does not apply, or if some factors say the same as others: which of
    their columns to drop would then depend on the candidate."""
    model, terms = data.observations.model, [(factor.name,) for factor in data.factors]
    is_plain = not (model.judged or model.max_iterations)
    if not (is_plain and (data.family.name, data.link) == ("poisson", "log") and len(terms) > 1):
        return None
    try:
        structure = identify(data.factors, terms, data.cells, data.exposures, data.informs)
    except Unfittable:
        return None
    layout = structure.layout
    if any("no estimate" in note for note in structure.notes.values()):
        return None
    # Each factor in turn, the largest first, joins the half with fewer combinations.
    sizes = {f.name: len(f.levels or np.unique(data.cells.codes[f.name])) for f in data.factors}
    halves: list[dict[str, int]] = [{}, {}]
    for name in sorted(sizes, key=lambda name: -sizes[name]):
        min(halves, key=lambda half: (math.prod(half.values()), len(half)))[name] = sizes[name]
    rows = sum(min(math.prod(half.values()), len(data.cells)) for half in halves)
    if rows * layout.width > _DENSE_ENTRIES:
        return None
    return Screen(data, layout, [list(half) for half in halves])
