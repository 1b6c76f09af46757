"""Credibility: how hard to pull thin levels toward the average, chosen by cross-validation."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.engines.sql import fragment
from rating_engine.experience import ids
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Mask, Vector
from rating_engine.models.design import Design, Layout
from rating_engine.models.glm import irls, shapes
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.identifying import Unfittable
from rating_engine.models.judgement import posing
from rating_engine.models.judgement.restraint import Restraint
from rating_engine.models.observations import Observations
from rating_engine.spec.models import COUNT_RESPONSES

FOLDS = 5
FOLD = ":fold"  # no factor's name has a colon

# The search starts where a level needs about this many claims for a credibility of one half.
_FIRST_CLAIMS = 50
_LEAST_CLAIMS = 0.01
# A fold may lack the only claim of some other level. This share of the whole data's information
# keeps such a parameter finite, and moves no other by enough to matter.
_STEADYING = 1e-6


def fold_factor(observations: Observations) -> Factor:
    """The fold of a policy, from its id. The period is left out, to keep its years together."""
    codes = ids.as_codes(observations.experience, ids.across_periods(observations.experience))
    levels = tuple(map(str, range(FOLDS)))
    members = {f"{digest:02x}": levels[digest % FOLDS] for digest in range(256)}
    return Factor(FOLD, fragment("judgement.digest", codes), "categorical", levels, members=members)


def _strength(rung: int) -> float:
    """..., 10, 20, 50, 100, ... Round numbers can be written into the spec, and repeat exactly."""
    return float(f"{(1, 2, 5)[rung % 3]}e{rung // 3}")


def _rung(strength: float) -> int:
    return round(3 * math.log10(strength))


def choose(data: Aggregate) -> tuple[dict[str, float], list[Row], list[str]]:
    """Each factor's strength, the rows of the view `shrinkage`, and warnings."""
    wanted, cells = data.observations.model.shrink, data.cells
    given = {name: strength for name, strength in wanted.items() if strength is not None}
    rows: list[Row] = [{"factor": n, "strength": s, "chosen": True} for n, s in given.items()]
    if len(given) == len(wanted):
        return given, rows, []
    claimed = cells.codes[FOLD][cells.total > 0]
    if len(np.unique(claimed)) < FOLDS:
        raise Unfittable(
            f"has too few policies with claims to cross-validate `shrink` on {FOLDS} folds. Give "
            f"the strength, as in shrink = {{ {next(iter(wanted))} = 500 }}."
        )
    # The weight that goes with a claim. Where only costs are summed, a cell with any has one.
    counts = data.observations.model.response in COUNT_RESPONSES
    per_claim = cells.weight.sum() / (cells.total.sum() if counts else len(claimed))
    per_claim = 1.0 if data.observations.per_claim else per_claim
    rungs = range(_rung(_LEAST_CLAIMS * per_claim), _rung(10 * cells.weight.sum()) + 1)
    first = min(max(_rung(_FIRST_CLAIMS * per_claim), rungs[0]), rungs[-1])
    best = {name: first for name in wanted if name not in given}
    validation = _Validation(data, given, best)
    while (moved := _descend(validation, best, rungs)) != best:
        best = moved
    for name, chosen in best.items():
        for rung in rungs:
            if (deviance := validation.known(best | {name: rung})) is not None:
                row = {"factor": name, "strength": _strength(rung), "deviance": deviance}
                rows.append({**row, "chosen": rung == chosen})
    warnings = [
        f"cross-validation finds no real differences between the levels of {name}, so they are "
        "shrunk to nearly one rate. Drop it from the terms."
        for name, rung in best.items()
        if _strength(rung) >= cells.weight.sum()
    ]
    return given | {name: _strength(rung) for name, rung in best.items()}, rows, warnings


def _descend(validation: "_Validation", start: dict[str, int], rungs: range) -> dict[str, int]:
    """Moves each strength in turn to the best within two rungs of it."""
    best = dict(start)
    for name, now in start.items():
        near = [now + step for step in (0, 1, 2, -1, -2) if now + step in rungs]
        deviances = [validation.deviance(best | {name: rung}) for rung in near]
        best[name] = near[int(np.argmin(deviances))]
    return best


class _Validation:
    """The model on each fold's complement, refitted from where it last stood."""

    def __init__(self, data: Aggregate, given: Mapping[str, float], rungs: dict[str, int]) -> None:
        self._data, self._given = data, given
        model = data.observations.model
        self._most = max(model.max_iterations or 0, irls.MAX_ITERATIONS)
        self._structure, whole = posing.pose(self._at(rungs), model.all_terms)
        # A shape such as θ is fitted once and held, so that all the deviances are on one scale.
        shaped = shapes.solve(whole, irls.null_parameters(whole), self._most)
        self._whole, state = shaped.problem, shaped.solution.state
        information = irls.expected_information(self._whole, state)
        self._steadying = _STEADYING * np.diag(whole.design.gram(information))
        self._steadying[0] = 0
        layout, folds = self._structure.layout, data.cells.codes[FOLD]
        self._splits = [
            [_part(self._whole, layout, chosen) for chosen in (folds != k, folds == k)]
            for k in range(FOLDS)
        ]
        self._starts = [state.parameters] * FOLDS
        self._deviances: dict[tuple[int, ...], float] = {}

    def _at(self, rungs: Mapping[str, int]) -> Aggregate:
        strengths = {name: _strength(rung) for name, rung in rungs.items()}
        return posing.with_keys(self._data, shrink={**self._given, **strengths})

    def known(self, rungs: Mapping[str, int]) -> float | None:
        return self._deviances.get(tuple(rungs.values()))

    def deviance(self, rungs: Mapping[str, int]) -> float:
        if (key := tuple(rungs.values())) not in self._deviances:
            self._deviances[key] = self._held_out(posing.ridge(self._structure, self._at(rungs)))
        return self._deviances[key]

    def _held_out(self, ridge: Vector) -> float:
        whole, kernel = self._whole, 0.0
        assert isinstance(whole.penalty, Restraint)
        penalty = replace(whole.penalty, ridge=np.where(ridge > 0, ridge, self._steadying))
        for k, (learning, held_out) in enumerate(self._splits):
            solution = irls.solve(replace(learning, penalty=penalty), self._starts[k], self._most)
            if not solution.converged:
                raise Unfittable(
                    "did not converge on a fold of its cross-validation. Raise max_iterations, "
                    "or give `shrink` its strength."
                )
            self._starts[k] = solution.state.parameters
            kernel += irls.State(held_out, self._starts[k]).kernel
        saturated = whole.family.saturated(whole.cells) if whole.family.saturated else 0
        return float(2 * (saturated - kernel))


def _part(whole: irls.Problem, layout: Layout, chosen: Mask) -> irls.Problem:
    cells = whole.cells.take(chosen)
    offset = None if whole.offset is None else whole.offset[chosen]
    design = Design(layout, cells.codes, len(cells))
    return replace(whole, design=design, cells=cells, offset=offset, penalty=None)
