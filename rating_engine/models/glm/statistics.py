"""The statistics of the rows behind the cells, in R's conventions."""

import math
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
from scipy import special

from rating_engine.engines.base import Row
from rating_engine.models.cells import Cells, Vector
from rating_engine.models.cholesky import Cholesky
from rating_engine.models.design import Design, Gram, Layout, TermColumns, Totals
from rating_engine.models.glm import irls
from rating_engine.models.glm.family import likelihood_columns

_INTERCEPT = Layout({}, {}, {(): TermColumns((), (), np.asarray(0))})


def statistics(problem: irls.Problem, solution: irls.Solution) -> Row:
    """Columns of the view `models`."""
    cells, family = problem.cells, problem.family
    rows, width = int(cells.sums["rows"].sum()), _free_parameters(problem, solution.state)
    pearson, kernel = _pearson_and_kernel(problem, solution.state)
    dispersion = pearson / (rows - width) if rows > width else math.nan
    deviance, likelihood = _deviance_and_likelihood(problem, kernel)
    estimated = width + family.has_dispersion + family.estimated
    return {
        "observations": rows,
        "cells": len(cells),
        "parameters": width,
        "deviance": deviance,
        "null_deviance": _null_deviance(problem),
        "pearson": pearson,
        "dispersion": dispersion if family.has_dispersion else 1.0,
        **likelihood_columns(likelihood, estimated, rows),
        "iterations": solution.iterations,
        "converged": solution.converged,
        **family.shape,
    }


def _free_parameters(problem: irls.Problem, state: irls.State) -> float:
    if problem.penalty:
        information = problem.design.gram(irls.expected_information(problem, state))
        with suppress(np.linalg.LinAlgError):
            return problem.penalty.inverse(information, state.parameters)[1]
    return problem.design.width


def _pearson_and_kernel(problem: irls.Problem, state: irls.State) -> tuple[float, float]:
    pearson = kernel = 0.0
    for cells, mean in state:
        squared_errors = cells.sums["squares"] - mean * (2 * cells.total - cells.weight * mean)
        pearson += float(np.sum(squared_errors / problem.family.variance(cells, mean)))
        kernel += float(problem.family.kernel(cells, mean).sum())
    return max(pearson, 0.0), kernel


def _unlevelled(problem: irls.Problem) -> Iterable[Cells]:
    """For what does not depend on the levels. That adds up over batches if the family has keys,
    and otherwise needs only the overall sums."""
    return problem.cells.batches() if problem.family.keys else [problem.cells.overall()]


def _deviance(problem: irls.Problem, kernel: float) -> float | None:
    if (saturated := problem.family.saturated) is None:
        return None
    return max(2 * float(sum(map(saturated, _unlevelled(problem))) - kernel), 0.0)


def _deviance_and_likelihood(
    problem: irls.Problem, kernel: float
) -> tuple[float | None, float | None]:
    if (deviance := _deviance(problem, kernel)) is None:
        return None, kernel
    likelihood = 0.0
    for i, cells in enumerate(_unlevelled(problem)):  # the deviance counts once
        if (part := problem.family.log_likelihood(cells, 0.0 if i else deviance)) is None:
            return deviance, None
        likelihood += float(part)
    return deviance, likelihood


def overdispersion(poisson: irls.Problem, fit: irls.Solution, likelihood: float) -> Row:
    """The likelihood-ratio test of a Poisson fit against the negative binomial's likelihood.

    The Poisson is at the edge of the range of θ, which halves the usual p-value.
    """
    _, simpler = _deviance_and_likelihood(poisson, _pearson_and_kernel(poisson, fit.state)[1])
    statistic = max(2 * (likelihood - (simpler or 0)), 0.0)
    p_value = float(special.chdtrc(1, statistic)) / 2
    return {"overdispersion_statistic": statistic, "overdispersion_p_value": p_value}


def _null_deviance(problem: irls.Problem) -> float | None:
    """At the fitted shape. The overall rate is the null fit unless exposure is in the key."""
    cells, family = problem.cells, problem.family
    if family.saturated is None:
        return None
    if family.keys:
        null = irls.Problem(Design(_INTERCEPT, {}, len(cells)), cells, family, problem.link)
        return _deviance(problem, irls.solve(null, irls.null_parameters(null)).state.kernel)
    whole = cells.overall()
    return _deviance(problem, float(family.kernel(whole, whole.total / whole.weight).sum()))


def _information(problem: irls.Problem, state: irls.State) -> Vector:
    """The expected information, allowing for any shape that is coupled with the means."""
    if state.information is not None and state.problem is problem:
        return state.information
    family, own = problem.family, 0.0
    gram, cross = Gram(problem.design), Totals(problem.design)
    for rows, cells, predictor, mean in problem.pieces(state.parameters):
        slope = problem.link.slope(predictor, mean)
        gram.add(rows, family.derivatives(cells, mean).expected * slope**2)
        if family.coupling:
            in_mean, in_shape = family.coupling(cells, mean)
            cross.add(rows, in_mean * slope)
            own += in_shape
    information = gram.result()
    if family.coupling:
        information -= np.outer(cross.result(), cross.result()) / own
    return information


def covariance(problem: irls.Problem, state: irls.State, dispersion: float) -> Vector | None:
    information = _information(problem, state)
    try:
        if problem.penalty:
            inverse = problem.penalty.inverse(information, state.parameters)[0]
        else:
            diagonal = None if problem.family.coupling else problem.design.diagonal
            inverse = Cholesky(information, diagonal).inverse()
    except np.linalg.LinAlgError:
        return None
    inverse *= dispersion
    return inverse


def two_sided(statistic: Vector, freedom: int | None) -> Vector:
    """p-values from Student's t, or from the normal when the dispersion is known."""
    below = -np.abs(statistic)
    return np.asarray(
        2 * (special.ndtr(below) if freedom is None else special.stdtr(freedom, below))
    )
