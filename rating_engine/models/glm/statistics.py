"""The statistics of the rows behind the cells, in R's conventions."""

import math
from contextlib import suppress

import numpy as np
from scipy import special

from rating_engine.engines.base import Row
from rating_engine.models.cells import Vector
from rating_engine.models.design import Design, Layout, TermColumns
from rating_engine.models.glm import irls

_INTERCEPT = Layout({}, {}, {(): TermColumns((), (), np.asarray(0))})


def statistics(problem: irls.Problem, solution: irls.Solution) -> Row:
    """Columns of the view `models`."""
    cells, family, mean = problem.cells, problem.family, solution.state.mean
    rows, width = int(cells.sums["rows"].sum()), _free_parameters(problem, solution.state)
    squared_errors = cells.sums["squares"] - mean * (2 * cells.total - cells.weight * mean)
    pearson = max(float(np.sum(squared_errors / family.variance(cells, mean))), 0.0)
    dispersion = pearson / (rows - width) if rows > width else math.nan
    deviance, likelihood = deviance_and_likelihood(problem, solution.state.mean)
    estimated = width + family.has_dispersion + family.estimated
    return {
        "observations": rows,
        "cells": len(cells),
        "parameters": width,
        "deviance": deviance,
        "null_deviance": _null_deviance(problem),
        "pearson": pearson,
        "dispersion": dispersion if family.has_dispersion else 1.0,
        "log_likelihood": likelihood,
        "aic": None if likelihood is None else 2 * estimated - 2 * likelihood,
        "bic": None if likelihood is None else math.log(rows) * estimated - 2 * likelihood,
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


def deviance_and_likelihood(
    problem: irls.Problem, mean: Vector
) -> tuple[float | None, float | None]:
    cells, family = problem.cells, problem.family
    kernel = float(family.kernel(cells, mean).sum())
    if family.saturated is None:
        return None, kernel
    deviance = max(2 * float(family.saturated(cells) - kernel), 0.0)
    likelihood = family.log_likelihood(cells, deviance)
    return deviance, None if likelihood is None else float(likelihood)


def overdispersion(poisson: irls.Problem, fit: irls.Solution, likelihood: float) -> Row:
    """The likelihood-ratio test of a Poisson fit against the negative binomial's likelihood.

    The Poisson is at the edge of the range of θ, which halves the usual p-value.
    """
    _, simpler = deviance_and_likelihood(poisson, fit.state.mean)
    statistic = max(2 * (likelihood - (simpler or 0)), 0.0)
    p_value = float(special.chdtrc(1, statistic)) / 2
    return {"overdispersion_statistic": statistic, "overdispersion_p_value": p_value}


def _null_deviance(problem: irls.Problem) -> float | None:
    """At the fitted shape. The overall rate is the null fit unless exposure is in the key."""
    cells, family = problem.cells, problem.family
    if family.saturated is None:
        return None
    mean = np.full(len(cells), cells.total.sum() / cells.weight.sum())
    if family.keys:
        null = irls.Problem(Design(_INTERCEPT, {}, len(cells)), cells, family, problem.link)
        mean = irls.solve(null, irls.null_parameters(null)).state.mean
    return max(2 * float(family.saturated(cells) - family.kernel(cells, mean).sum()), 0.0)


def covariance(problem: irls.Problem, state: irls.State, dispersion: float) -> Vector | None:
    information = problem.design.gram(irls.expected_information(problem, state))
    if problem.family.coupling:  # allow for the shape's being estimated too
        in_mean, own = problem.family.coupling(problem.cells, state.mean)
        slope = problem.link.slope(state.predictor, state.mean)
        cross = problem.design.transposed_times(in_mean * slope)
        information -= np.outer(cross, cross) / own
    if problem.penalty:
        with suppress(np.linalg.LinAlgError):
            return dispersion * problem.penalty.inverse(information, state.parameters)[0]
        return None
    if not (np.isfinite(information).all() and np.diag(information).min() > 0):
        return None
    roots = np.sqrt(np.diag(information))
    scale = np.outer(roots, roots)
    try:
        return np.asarray(dispersion * np.linalg.inv(information / scale) / scale, dtype=float)
    except np.linalg.LinAlgError:
        return None


def two_sided(statistic: Vector, freedom: int | None) -> Vector:
    """p-values from Student's t, or from the normal when the dispersion is known."""
    below = -np.abs(statistic)
    return np.asarray(
        2 * (special.ndtr(below) if freedom is None else special.stdtr(freedom, below))
    )
