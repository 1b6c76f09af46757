"""The method "glm": aggregate once, iterate on cells, and report as R would on the rows."""

from collections.abc import Sequence
from dataclasses import dataclass

from rating_engine.engines.base import Row
from rating_engine.models import tabulating
from rating_engine.models.design import Design
from rating_engine.models.fit import Fit
from rating_engine.models.glm import irls, shapes
from rating_engine.models.glm.aggregating import Aggregate, aggregate
from rating_engine.models.glm.links import LINKS
from rating_engine.models.glm.statistics import covariance, statistics, two_sided
from rating_engine.models.identifying import Structure, Unfittable, identify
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
    data = aggregate(observations)
    return tabulate(data, fit_terms(data, observations.model.all_terms))


def fit_terms(data: Aggregate, terms: Sequence[Term]) -> Fitted:
    """Reads no row. `terms` include their margins, and may leave some of the factors out."""
    observations, cells = data.observations, data.cells
    factors = [factor for factor in data.factors if any(factor.name in term for term in terms)]
    try:
        structure = identify(factors, terms, cells, data.exposures, data.informative)
    except Unfittable as cause:
        raise observations.error(str(cause)) from None
    design = Design(structure.layout, cells.codes, len(cells))
    problem = irls.Problem(design, cells, data.family, LINKS[data.link])
    most = observations.model.max_iterations or irls.MAX_ITERATIONS
    shaped = shapes.solve(problem, irls.null_parameters(problem), most)
    summary = {
        "family": data.family.name,
        "link": data.link,
        **statistics(shaped.problem, shaped.solution),
    }
    return Fitted(structure, shaped.problem, shaped.solution, summary)


def tabulate(data: Aggregate, fitted: Fitted) -> Fit:
    """The rates and the coefficients, with their standard errors."""
    observations, problem, summary = data.observations, fitted.problem, fitted.summary
    state = fitted.solution.state
    estimates = tabulating.Estimates(
        fitted.structure, state.parameters, covariance(problem, state, summary["dispersion"])
    )
    freedom = summary["observations"] - problem.design.width
    freedom = freedom if problem.family.has_dispersion else None
    return Fit(
        tabulating.rate_model(observations.name, data.link, estimates),
        summary,
        tabulating.coefficient_rows(estimates, lambda statistic: two_sided(statistic, freedom)),
        [*observations.warnings(fitted.structure), *data.warnings],
    )
