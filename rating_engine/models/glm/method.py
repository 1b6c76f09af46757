"""The method "glm": aggregate once, iterate on cells, and report as R would on the rows."""

import math

import numpy as np
from scipy import special

from rating_engine.engines.base import Row
from rating_engine.engines.sql import fragment
from rating_engine.errors import listed
from rating_engine.models import tabulating
from rating_engine.models.cells import Vector
from rating_engine.models.design import Design
from rating_engine.models.fit import Fit
from rating_engine.models.glm import irls
from rating_engine.models.glm.families import DEFAULT_FAMILY, FAMILIES, Family
from rating_engine.models.glm.links import LINKS
from rating_engine.models.identifying import Unfittable, identify
from rating_engine.models.observations import Observations


def fit(observations: Observations) -> Fit:
    model = observations.model
    family, link = family_and_link(observations)
    factors = observations.experience.factors(model.factor_names)
    sums = {"squares": "squares", **family.sums}
    cells = observations.cells(factors, {k: fragment(f"families.{v}") for k, v in sums.items()})
    exposures = observations.exposures(factors, cells)
    try:
        structure = identify(factors, model.all_terms, cells, exposures, cells.total > 0)
    except Unfittable as cause:
        raise observations.error(str(cause)) from None
    design = Design(structure.layout, cells.codes, len(cells))
    problem = irls.Problem(design, cells, family, LINKS[link])
    start = irls.null_parameters(problem)
    solution = irls.solve(problem, start, model.max_iterations or irls.MAX_ITERATIONS)
    summary = {"family": family.name, "link": link, **statistics(problem, solution)}
    covariance = _covariance(problem, solution.state, summary["dispersion"])
    estimates = tabulating.Estimates(structure, solution.state.parameters, covariance)
    freedom = summary["observations"] - design.width if family.has_dispersion else None
    return Fit(
        tabulating.rate_model(observations.name, link, estimates),
        summary,
        tabulating.coefficient_rows(estimates, lambda statistic: two_sided(statistic, freedom)),
        observations.warnings(structure),
    )


def family_and_link(observations: Observations) -> tuple[Family, str]:
    model = observations.model
    suitable = [name for name, family in FAMILIES.items() if model.response in family.responses]
    name = model.family or DEFAULT_FAMILY[model.response]
    if name not in suitable:
        raise observations.error(
            f'cannot model {model.response} with the family "{name}". Choose {listed(suitable, 9)}.'
        )
    family = FAMILIES[name]
    link = model.link or family.links[0]
    if link not in family.links:
        raise observations.error(
            f'cannot give the family "{name}" the link "{link}". Choose {listed(family.links)}.'
        )
    return family, link


def statistics(problem: irls.Problem, solution: irls.Solution) -> Row:
    """Those of the rows behind the cells."""
    cells, family, mean = problem.cells, problem.family, solution.state.mean
    rows, width = int(cells.sums["rows"].sum()), problem.design.width
    saturated = float(cells.sums["saturated"].sum())
    deviance = max(2 * (saturated - solution.state.kernel), 0.0)
    null = irls.evaluate(problem, irls.null_parameters(problem))
    squared_errors = cells.sums["squares"] - mean * (2 * cells.total - cells.weight * mean)
    pearson = max(float(np.sum(squared_errors / family.variance(mean))), 0.0)
    dispersion = pearson / (rows - width) if rows > width else math.nan
    likelihood = family.log_likelihood(cells, deviance)
    estimated = width + family.has_dispersion
    return {
        "observations": rows,
        "cells": len(cells),
        "parameters": width,
        "deviance": deviance,
        "null_deviance": max(2 * (saturated - null.kernel), 0.0),
        "pearson": pearson,
        "dispersion": dispersion if family.has_dispersion else 1.0,
        "log_likelihood": likelihood,
        "aic": None if likelihood is None else 2 * estimated - 2 * likelihood,
        "bic": None if likelihood is None else math.log(rows) * estimated - 2 * likelihood,
        "iterations": solution.iterations,
        "converged": solution.converged,
    }


def _covariance(problem: irls.Problem, state: irls.State, dispersion: float) -> Vector | None:
    information = problem.design.gram(irls.expected_information(problem, state))
    scale = np.sqrt(np.outer(np.diag(information), np.diag(information)))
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
