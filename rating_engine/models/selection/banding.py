"""Proposes bands for a numeric factor: fine ones first, then merged."""

from dataclasses import dataclass, replace

import numpy as np

from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Vector
from rating_engine.models.identifying import Unfittable
from rating_engine.models.selection.candidates import Criteria
from rating_engine.models.selection.merging import Merged, Merger
from rating_engine.models.selection.regrouping import finely_banded
from rating_engine.models.selection.search import Scope


@dataclass(frozen=True)
class Bands:
    fine: Factor
    exposure: Vector
    # The model with the merged bands, and whether that beats the model as it was.
    model: Merged
    is_better: bool


def propose(
    model: Merged, name: str, scope: Scope, merger: Merger, criteria: Criteria
) -> Bands | None:
    """For a factor in the model, or left out of it: a U shape has no slope to be chosen for."""
    data = model.candidates.data
    values = data.cells.codes[name]
    if not (fine := finely_banded(model.candidates.factors[name], values, data.cells.weight)):
        return None
    codes = np.searchsorted(fine.edges, values, "right")
    exposure = data.observations.exposures([fine], replace(data.cells, codes={name: codes}))[name]
    candidates = model.candidates.recoded(fine, codes, exposure)
    try:
        trial = candidates.fit(scope.model([*model.trial.terms, (name,)]), model.trial)
    except Unfittable:
        return None
    banded = merger.merge(Merged(candidates, trial, model.codes), [name])
    if name not in banded.names or not banded.trial.summary["converged"]:
        return None
    # The data chose the edges too, so each is charged as a parameter.
    edges = len(banded.candidates.factors[name].edges)
    is_better = criteria.score(banded.trial.summary, edges) < criteria.score(model.trial.summary)
    return Bands(fine, exposure, banded, is_better)
