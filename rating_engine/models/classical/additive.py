"""The method "additive": the overall mean plus differentials that sum to zero under the weights."""

import numpy as np

from rating_engine.models.classical import common
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.models.regression import method as regression


def fit(observations: Observations) -> Fit:
    """The constraint only chooses among equal solutions, so this is a regression, re-centred."""
    common.levelled_factors(observations)
    fitted, cells = regression.fit_with_cells(observations)
    differentials = {}
    for term in fitted.rates.terms:
        values = np.array(fitted.rates.grid(term), dtype=float)
        mean = np.average(values[cells.codes[term.name]], weights=cells.weight)
        differentials[term.name] = values - mean
    return common.with_errors(fitted, cells, {"differential": differentials})
