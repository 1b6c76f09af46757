"""The goal-programming scale: least absolute error under commercial constraints."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import optimize, sparse

from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.bonus_malus.rules import BadSystem
from rating_engine.spec.bonus_malus import NEIGHBOUR_KEYS, GoalSpec

_INFEASIBLE = 2
_TOLERANCES = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}


@dataclass(frozen=True)
class Constraint:
    """row · premiums <= bound, or = bound. `classes` are those it names, for a message."""

    key: str
    row: Floats
    bound: float
    is_equality: bool = False
    classes: tuple[int, ...] = ()


def constraints(portfolio: Portfolio, goal: GoalSpec) -> list[Constraint]:
    rules, found = portfolio.rules, []
    unit, order = np.eye(rules.classes), rules.best_first
    worth = portfolio.structure.mean if goal.unit == "relativity" else 1.0

    def limit(key: str, value: float, worse: int, better: int, *classes: int) -> None:
        ratio, step = (value, 0.0) if key.endswith("ratio") else (1.0, value)
        sign = 1 if key.startswith("max") else -1
        row = sign * (unit[worse] - ratio * unit[better])
        found.append(Constraint(key, row, sign * step * worth, classes=classes))

    if goal.balance:
        found.append(Constraint("balance", portfolio.income, portfolio.structure.mean, True))
    for number, premium in goal.fixed.items():
        fixed = int(number) - rules.first
        found.append(Constraint("fixed", unit[fixed], premium * worth, True, (fixed,)))
    between = {key: getattr(goal, key) for key in NEIGHBOUR_KEYS}
    for key, values in {"order": [0.0] if goal.order else None, **between}.items():
        for low, value in enumerate(np.broadcast_to(values, rules.classes - 1) if values else ()):
            worse, better = (low, low + 1) if order[0] else (low + 1, low)
            limit(key, value, worse, better, low, low + 1)
    for key in ("min_spread", "max_spread", "max_spread_ratio"):
        if (value := getattr(goal, key)) is not None:
            limit(key, value, order[-1], order[0])
    return found


def goal_scale(portfolio: Portfolio, goal: GoalSpec) -> Floats:
    """Minimises Σ q |π · p(λ) - λ|. Among equally good scales, the nearest to the Bayes scale.

    The variables are the scale over the mean frequency, then the shortfall and the excess at each
    point, then the distance below and above the Bayes scale in each class.
    """
    structure, classes = portfolio.structure, portfolio.rules.classes
    required, mean = constraints(portfolio, goal), structure.mean
    points = sparse.eye_array(len(structure.weights))
    each = sparse.eye_array(classes)
    goals = sparse.block_array(
        [[portfolio.stationary, points, -points, None, None], [each, None, None, each, -each]]
    )
    aims = np.r_[structure.targets, portfolio.bayes] / mean
    error = np.r_[np.zeros(classes), structure.weights, structure.weights, np.zeros(2 * classes)]
    distance = np.r_[np.zeros(len(error) - 2 * classes), np.ones(2 * classes)]

    best = _solve(error, required, mean, equal=(goals, aims))
    if best.status != 0:
        if not _can_hold(required, classes, mean):
            raise BadSystem(_explain(portfolio, conflict(required, classes, mean)))
        raise BadSystem(
            f"has a goal that the solver could not finish: {best.message} Bound the scale with "
            "max_ratio or max_spread."
        )
    # Without this, a class that holds nobody in the long run could be given any premium at all.
    as_good = (sparse.csr_array(error[None, :]), np.array([best.fun + 1e-11]))
    nearest = _solve(distance, required, mean, equal=(goals, aims), at_most=as_good)
    scale = (nearest if nearest.status == 0 else best).x[:classes]
    return np.where(scale < 1e-6, 0.0, scale * mean)


def conflict(required: list[Constraint], classes: int, mean: float) -> list[Constraint]:
    """Constraints that cannot hold together, though they can without any one of them."""
    # Whole keys go first, so that the message names as few as it can.
    for key in dict.fromkeys(constraint.key for constraint in required):
        if not _can_hold(rest := [c for c in required if c.key != key], classes, mean):
            required = rest
    for one in list(required):
        if not _can_hold(rest := [c for c in required if c is not one], classes, mean):
            required = rest
    return required


def _can_hold(required: list[Constraint], classes: int, mean: float) -> bool:
    return bool(_solve(np.zeros(classes), required, mean).status != _INFEASIBLE)


def _solve(
    cost: Floats,
    required: list[Constraint],
    mean: float,
    equal: tuple[Any, Floats] | None = None,
    at_most: tuple[Any, Floats] | None = None,
) -> Any:
    program = {}
    for name, is_equality, extra in (("eq", True, equal), ("ub", False, at_most)):
        blocks = [extra] if extra else []
        if own := [found for found in required if found.is_equality == is_equality]:
            rows = sparse.csr_array(np.array([found.row for found in own]))
            rows.resize((len(own), len(cost)))
            blocks.append((rows, np.array([found.bound for found in own]) / mean))
        if blocks:
            program[f"A_{name}"] = sparse.vstack([rows for rows, _ in blocks])
            program[f"b_{name}"] = np.concatenate([bounds for _, bounds in blocks])
    return optimize.linprog(cost, **program, method="highs", options=_TOLERANCES)


def _explain(portfolio: Portfolio, clash: list[Constraint]) -> str:
    named = []
    for key in dict.fromkeys(constraint.key for constraint in clash):
        classes = np.unique([i for one in clash if one.key == key for i in one.classes])
        if key == "balance":
            named.append(f"goal.balance (a mean premium of {portfolio.structure.mean:.4g})")
        elif key == "fixed":
            named.append(f"goal.fixed ({portfolio.rules.name(classes)})")
        elif len(classes):
            low, high = classes[[0, -1]] + portfolio.rules.first
            named.append(f"goal.{key} (between classes {low} and {high})")
        else:
            named.append(f"goal.{key}")
    return (
        f"has a goal that no scale can meet. These conflict: {', '.join(named)}. Relax or remove "
        "one of them, or check goal.unit."
    )
