"""The method "one_way": the overall mean times each factor's one-way relativity."""

import numpy as np

from rating_engine.models.classical import common
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.models.regression.columns import levelled_structure, pools


def fit(observations: Observations) -> Fit:
    model = observations.model
    factors = common.levelled_factors(observations)
    names = [factor.name for factor in factors]
    cells = observations.cells(factors, {})
    # Each factor stands alone, so two that say the same both count: the method's known fault.
    structure = levelled_structure(observations, factors, model.all_terms, cells, alone=names)
    slots = {name: pools(structure, name) for name in names}
    store, table = common.store_cells(
        observations, cells, [slots[name][cells.codes[name]] for name in names]
    )
    balanced = names.index(model.balance_on) if model.balance_on else None
    found = {
        (row["term"], row["slot"]): row["value"]
        for row in store.rows("classical/one_way", cells=table, terms=len(names), balanced=balanced)
    }
    parameters = np.zeros(structure.layout.width)
    parameters[0] = np.log(found[-1, 0])
    relativities = {}
    for term, name in enumerate(names):
        relativities[name] = np.array([found[term, slot] for slot in slots[name]])
        columns, reference = structure.layout.terms[name,].columns, found[term, 0]
        parameters[0] += np.log(reference)
        parameters[columns[columns >= 0]] = np.log(relativities[name][columns >= 0] / reference)
    fitted = common.tabulated(observations, "log", structure, parameters, cells)
    return common.with_errors(fitted, cells, {"relativity": relativities})
