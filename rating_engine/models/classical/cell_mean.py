"""The method "cell_mean": each cell's own mean, or a blend of that and the mean of all."""

import math
from collections.abc import Mapping, Sequence
from itertools import product
from typing import Any

import numpy as np

from rating_engine import limits
from rating_engine.engines.base import Row
from rating_engine.engines.sql import fragment, quoted, subquery
from rating_engine.errors import listed
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells
from rating_engine.models.classical import common
from rating_engine.models.fit import Fit
from rating_engine.models.identifying import Structure
from rating_engine.models.observations import Observations
from rating_engine.models.regression.columns import levelled_structure
from rating_engine.spec.models import COUNT_RESPONSES
from rating_engine.tariff.rates import Rate, RateModel, RateTerm


def fit(observations: Observations) -> Fit:
    model = observations.model
    factors = common.levelled_factors(observations)
    names = tuple(factor.name for factor in factors)
    if (size := math.prod(len(factor.levels) for factor in factors)) > limits.TERM_CELLS:
        raise observations.error(
            f"has {size:,} cells, and the limit is {limits.TERM_CELLS:,}. Group levels, or list "
            "fewer terms."
        )
    cells = _cell_means(observations, factors)
    structure = levelled_structure(observations, factors, [], cells, alone=names)
    rates = _rate_model(observations.name, structure, cells)
    coefficients: list[Row] = [{"term": "intercept", "estimate": rates.intercept.coefficient}]
    coefficients += [
        {"term": term.name, "level": ":".join(key), "estimate": rate.coefficient, "note": rate.note}
        for term in rates.terms
        for key, rate in term.rates.items()
        if key != tuple(factor.base for factor in rates.levelled(term))
    ]
    structure.warnings = _warnings(observations, factors, cells, rates)  # no level is pooled
    summary = common.summary("log", cells, int(np.count_nonzero(cells.sums["credibility"])) or 1)
    own = {name: cells.sums[name] for name in ("claim_count", "credibility")}
    return common.with_errors(
        Fit(
            rates,
            summary | {"terms": ":".join(names)},
            coefficients,
            observations.warnings(structure),
        ),
        cells,
        of_cells={**own, "is_credible": own["claim_count"] >= model.full_credibility},
    )


def _cell_means(observations: Observations, factors: Sequence[Factor]) -> Cells:
    model = observations.model
    of_counts = model.response in COUNT_RESPONSES
    sums = {
        "squares": fragment("families.squares"),
        "claim_count": quoted("total" if of_counts else "costed_claims"),
    }
    keys = {f"factor_{i}": quoted(f"factor_{i}") for i in range(len(factors))}
    totals = subquery("models/cells", rows=observations.rows(factors), keys=keys, sums=sums)
    arrays: Mapping[str, Any] = observations.experience.engine.arrays(
        "classical/cell_mean",
        cells=totals,
        factors=len(factors),
        shrinkage=model.shrinkage,
        of_counts=of_counts,
    )
    if not np.any(arrays["total"]):
        raise observations.error("has no claims to be fitted on. Check its `where` and coverage.")
    if model.shrinkage and not of_counts and np.all(arrays["rows"] == 1):
        raise observations.error(
            "has one row in each cell, so it cannot tell chance from real differences. Give it "
            "rows by policy or by year, list fewer terms, or remove `shrinkage`."
        )
    kept = ("rows", "claim_count", "credibility", "estimate", "collective")
    return Cells(
        {factor.name: arrays[f"factor_{i}"] for i, factor in enumerate(factors)},
        arrays["weight"],
        arrays["total"],
        {name: np.asarray(arrays[name], dtype=float) for name in kept},
    )


def _rate_model(name: str, structure: Structure, cells: Cells) -> RateModel:
    factors, collective = list(structure.factors.values()), float(cells.sums["collective"][0])
    if not factors:
        return RateModel(name, "log", Rate(math.log(collective)))
    places = zip(*(cells.codes[factor.name].tolist() for factor in factors), strict=True)
    rows = {place: row for row, place in enumerate(places)}
    axes = [_priced_as(structure, factor) for factor in factors]
    found: dict[tuple[str, ...], tuple[float, float, str | None]] = {}
    for key in product(*axes):
        row = rows.get(tuple(axis[level] for axis, level in zip(axes, key, strict=True)))
        if row is None:
            found[key] = collective, 0.0, "no data: priced at the overall mean"
        else:
            share = 1 - cells.sums["credibility"][row]
            price = "the overall mean" if share == 1 else f"{share:.1%} of the overall mean"
            note = None if cells.total[row] else f"no claims: priced at {price}"
            found[key] = float(cells.sums["estimate"][row]), float(cells.weight[row]), note
    base = found[tuple(str(factor.base) for factor in factors)][0]
    rates = {
        key: Rate(math.log(mean / base), exposure=weight, note=note)
        for key, (mean, weight, note) in found.items()
    }
    term = RateTerm(tuple(structure.factors), rates)
    return RateModel(name, "log", Rate(math.log(base)), structure.factors, [term])


def _priced_as(structure: Structure, factor: Factor) -> dict[str, int]:
    """Each level that has a price, with the code whose cells it takes."""
    exposure, unknown = structure.exposure[factor.name,], factor.code_of(factor.unknown)
    return {
        level: code if exposure[code] or unknown is None else unknown
        for code, level in enumerate(factor.levels)
        if structure.priced[factor.name][code]
    }


def _warnings(
    observations: Observations, factors: Sequence[Factor], cells: Cells, rates: RateModel
) -> list[str]:
    model, warnings = observations.model, []
    lacking = [":".join(key) for t in rates.terms for key, rate in t.rates.items() if rate.note]
    if lacking:
        less = ", less what its own exposure earns it" if model.shrinkage else ""
        warnings.append(
            f"it has no claims at {listed(lacking)}. Each is priced at the overall mean{less}. "
            "Group levels to choose otherwise."
        )
    thin = cells.sums["claim_count"] < model.full_credibility
    if model.shrinkage and factors and not cells.sums["credibility"].any():
        warnings.append(
            "its cells differ no more than chance would make them, so all are priced at the "
            "overall mean. Choose other terms."
        )
    elif not model.shrinkage and thin.any():
        share = cells.weight[thin].sum() / cells.weight.sum()
        warnings.append(
            f"{thin.sum():,} of its {len(cells):,} cells, with {share:.0%} of the weight, have "
            f"fewer than the {model.full_credibility:,g} claims of full credibility. Set "
            "shrinkage = true, or group levels."
        )
    return warnings
