"""Weighted least squares from the normal equations."""

import math
from dataclasses import dataclass

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.models.cells import Mask, Vector
from rating_engine.models.cholesky import Cholesky, independent_columns
from rating_engine.models.design import Layout
from rating_engine.models.regression.moments import Moments


@dataclass(frozen=True)
class Solution:
    """For the columns of the layout."""

    parameters: Vector
    covariance: Vector | None
    # Which of the regressors were estimated. The others are aliased, and are left at 0.
    kept: Mask
    summary: Row


def solve(moments: Moments, layout: Layout, regressors: Vector) -> Solution:
    """Each column of `regressors` combines columns of the layout. The first is the intercept."""
    gram, sides = moments.normal_equations(layout)
    gram = regressors.T @ gram @ regressors
    kept = independent_columns(gram)
    regressors, factorised = regressors[:, kept], Cholesky(gram[np.ix_(kept, kept)])
    parameters = regressors @ factorised.solve(regressors.T @ sides)
    residual = max(moments.squares - float(parameters @ sides), 0.0)
    parameters[0] += moments.about.response
    summary = _statistics(moments, int(kept.sum()), residual)
    covariance = None
    if summary["dispersion"] is not None:
        covariance = summary["dispersion"] * regressors @ factorised.inverse() @ regressors.T
    return Solution(parameters, covariance, kept, summary)


def _statistics(moments: Moments, width: int, residual: float) -> Row:
    """As R's lm with weights."""
    rows = moments.rows
    summary: Row = {
        "observations": rows,
        "cells": len(moments.cells),
        "parameters": width,
        "deviance": residual,
        "null_deviance": moments.squares,
        "dispersion": residual / (rows - width) if rows > width else None,
        "r_squared": 1 - residual / moments.squares if moments.squares else None,
        "converged": True,
    }
    if residual > 0 and rows > width:
        log_weights = float(moments.cells.sums["log_weights"].sum())
        twice = log_weights - rows * (1 + math.log(2 * math.pi * residual / rows))
        summary["log_likelihood"] = twice / 2
        summary["aic"] = 2 * (width + 1) - twice
        summary["bic"] = math.log(rows) * (width + 1) - twice
    return summary
