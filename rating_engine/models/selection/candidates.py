"""Fits many sets of terms to the cells of one scan, so that all of them see the same rows."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rating_engine.engines.base import Row
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Vector
from rating_engine.models.collapsing import Collapser
from rating_engine.models.glm import irls, shapes
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.glm.method import Fitted
from rating_engine.models.glm.statistics import statistics
from rating_engine.models.judgement.posing import pose
from rating_engine.models.selection import warming
from rating_engine.models.selection.search import Terms


@dataclass(frozen=True)
class Trial:
    terms: Terms
    fitted: Fitted
    # For each cell of the scan, however the fit merged them.
    mean: Vector

    @property
    def summary(self) -> Row:
        return self.fitted.summary


class Candidates:
    def __init__(self, data: Aggregate) -> None:
        self.data = data
        self.factors = {factor.name: factor for factor in data.factors}
        self._collapser = Collapser(data.cells)

    def recoded(self, factor: Factor, codes: NDArray[Any], exposure: Vector) -> "Candidates":
        """The same cells, with other levels for the factor of this name."""
        data, name = self.data, factor.name
        return Candidates(
            replace(
                data,
                factors=list({**self.factors, name: factor}.values()),
                cells=replace(data.cells, codes={**data.cells.codes, name: codes}),
                exposures={**data.exposures, name: exposure},
            )
        )

    def fit(self, terms: Terms, near: Trial | None = None, mean: Vector | None = None) -> Trial:
        """On no more cells than its factors need, and from the fit or the means of a similar model.

        Raises Unfittable.
        """
        data, places = self.data, None
        factors = [f for f in data.factors if any(f.name in term for term in terms)]
        names = [*(factor.name for factor in factors), *data.family.keys]
        if self._collapser.is_quick(names):
            cells, places = self._collapser.collapse(names)
            data = replace(data, cells=cells)
        cells = data.cells
        structure, problem = pose(data, terms)
        family = near.fitted.problem.family if near else data.family
        problem, solution = replace(problem, family=family), None
        mean = near.mean if near else mean
        if mean is not None and not problem.penalty:
            if places is not None:
                mean = np.bincount(places, mean * self.data.cells.weight) / cells.weight
            solution = warming.from_means(problem, mean, near.summary["dispersion"] if near else 1)
        if solution is None or family.reshaped:
            start = solution.state.parameters if solution else irls.null_parameters(problem)
            most = data.observations.model.max_iterations or irls.MAX_ITERATIONS
            shaped = shapes.solve(problem, start, most)
            problem, solution = shaped.problem, shaped.solution
        mean = solution.state.mean
        summary = statistics(problem, solution)
        if data.total_losses:
            summary = data.total_losses.in_summary(summary)
        fitted = Fitted(structure, problem, solution, summary)
        return Trial(terms, fitted, mean if places is None else mean.take(places))


@dataclass(frozen=True)
class Criteria:
    """AIC and BIC. A family with no likelihood has deviance / φ for -2 ln L, with one φ for all."""

    chosen: str
    dispersion: float

    def both(self, summary: Row, extra_parameters: int = 0) -> Row:
        costs = {"aic": 2, "bic": math.log(summary["observations"])}
        if summary["aic"] is not None:
            return {name: summary[name] + cost * extra_parameters for name, cost in costs.items()}
        misfit = summary["deviance"] / self.dispersion
        count = summary["parameters"] + extra_parameters
        return {name: misfit + cost * count for name, cost in costs.items()}

    def score(self, summary: Row, extra_parameters: int = 0) -> float:
        if not summary["converged"]:
            return math.inf
        return float(self.both(summary, extra_parameters)[self.chosen])
