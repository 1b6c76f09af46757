"""A rate table's predictions for cells. Policies are priced in SQL, by tariff/pricer.py."""

import numpy as np

from rating_engine.models.cells import Codes, Vector
from rating_engine.models.glm.links import LINKS
from rating_engine.tariff.rates import RateModel


def predict(model: RateModel, codes: Codes, size: int) -> Vector:
    """Before any floor, and NaN where a level has no rate."""
    predictor = np.full(size, model.intercept.coefficient)
    for term in model.terms:
        place = np.zeros(size, dtype=np.intp)
        for factor in model.levelled(term):
            place = place * len(factor.levels) + codes[factor.name]
        part = np.array(model.grid(term), dtype=float)[place]
        for factor in model.numeric(term):
            part *= codes[factor.name] - factor.centre
        predictor += part
    with np.errstate(all="ignore"):
        return model.scale * LINKS[model.link].mean(predictor) + model.shift
