"""The method "glm": aggregate once, iterate on cells, and report as R would on the rows."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.errors import listed
from rating_engine.models import tabulating
from rating_engine.models.fit import Fit
from rating_engine.models.glm import irls, shapes, starting
from rating_engine.models.glm.aggregating import Aggregate, aggregate
from rating_engine.models.glm.family import EXPOSURE
from rating_engine.models.glm.statistics import covariance, overdispersion, statistics, two_sided
from rating_engine.models.identifying import Structure, Unfittable
from rating_engine.models.judgement.posing import pose
from rating_engine.models.judgement.presenting import present
from rating_engine.models.observations import Observations
from rating_engine.spec.models import Term


@dataclass(frozen=True)
class Fitted:
    """Some terms fitted on some cells. The problem's family has its fitted shape."""

    structure: Structure
    problem: irls.Problem
    solution: irls.Solution
    # Columns of the view `models`.
    summary: Row


def fit(observations: Observations) -> Fit:
    data = aggregate(observations, may_store=True)
    fitted = fit_terms(data, observations.model.all_terms)
    return replace(tabulate(data, fitted), glm=(data, fitted))


def fit_terms(data: Aggregate, terms: Sequence[Term]) -> Fitted:
    """Reads no row. `terms` include their margins, and may leave some of the factors out."""
    observations = data.observations
    try:
        structure, problem = pose(data, terms)
    except Unfittable as cause:
        raise observations.error(str(cause)) from None
    most = observations.model.max_iterations or irls.MAX_ITERATIONS
    shaped = shapes.solve(problem, starting.start(problem, structure.layout), most)
    summary: Row = {
        "family": data.family.name,
        "link": data.link,
        **statistics(shaped.problem, shaped.solution),
    }
    if data.family.name == "negative_binomial" and shaped.solution.converged:
        summary |= overdispersion(problem, shaped.first, summary["log_likelihood"])
    if data.total_losses:
        summary = data.total_losses.in_summary(summary)
    return Fitted(structure, shaped.problem, shaped.solution, summary)


def tabulate(data: Aggregate, fitted: Fitted) -> Fit:
    """The rates and the coefficients, with their standard errors."""
    observations, problem, summary = data.observations, fitted.problem, fitted.summary
    state = fitted.solution.state
    estimates = tabulating.Estimates(
        fitted.structure, state.parameters, covariance(problem, state, summary["dispersion"])
    )
    freedom = summary["observations"] - summary["parameters"]
    freedom = freedom if problem.family.has_dispersion else None
    rates, rows = present(data, problem, state, estimates, lambda t: two_sided(t, freedom))
    return Fit(
        data.total_losses.in_rates(rates) if data.total_losses else rates,
        summary,
        rows,
        [*observations.warnings(fitted.structure), *data.warnings, *_cautions(data, fitted)],
    )


def _cautions(data: Aggregate, fitted: Fitted) -> list[str]:
    caution = fitted.problem.family.caution
    if not fitted.solution.converged:
        caution = _certain_claims(data, fitted) if data.family.name == "bernoulli" else None
    return [f"models.{data.observations.name} {caution}"] if caution else []


def _certain_claims(data: Aggregate, fitted: Fitted) -> str | None:
    """The levels at which a chance has run to 1, and its coefficient towards infinity."""
    factors = [factor for factor in fitted.structure.factors.values() if not factor.is_numeric]
    # At each level, its cells, and those of them in which a claim is not certain.
    counts = {factor.name: np.zeros((2, len(factor.levels))) for factor in factors}
    any_certain = False
    for cells, mean in fitted.solution.state:
        doubtful = mean * np.maximum(cells.codes[EXPOSURE], 1) < 1 - 1e-6
        any_certain |= not doubtful.all()
        for name, (every, open_) in counts.items():
            np.add.at(every, cells.codes[name], 1.0)
            np.add.at(open_, cells.codes[name][doubtful], 1.0)
    if not any_certain:
        return None
    levels = [
        f"{factor.name} = {factor.levels[code]}"
        for factor, (every, open_) in zip(factors, counts.values(), strict=True)
        for code in np.flatnonzero((every > 0) & (open_ == 0)).tolist()
    ]
    where = f"at {listed(levels)}" if levels else "for some policies"
    return (
        f"would make a claim certain {where}. Group thin levels, keep each row within a year, or "
        'model response = "frequency".'
    )
