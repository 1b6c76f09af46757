"""The model refitted on each period alone, to show which relativities hold over time."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from scipy import special

from rating_engine import limits
from rating_engine.engines.base import Row
from rating_engine.engines.sql import fragment
from rating_engine.errors import InputError, listed
from rating_engine.experience.dataset import Experience
from rating_engine.experience.periods import periods_in
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.spec.models import ModelSpec
from rating_engine.tariff.rates import Rate, RateModel

Fitter = Callable[[Experience, str, ModelSpec], Fit]

# Unless it is asked for, the refitting stops at this many rows, or parameters, times periods.
_UNASKED_ROWS = 5_000_000
_UNASKED_PARAMETERS = 2_000


def stability(observations: Observations, fit: Fit, fitter: Fitter) -> tuple[list[Row], list[str]]:
    """Rows of the view `stability`. There are warnings only for a user who asked for it."""
    experience = observations.experience
    asked, column = experience.spec.diagnostics.stability, experience.policy_rows.columns["period"]
    most = limits.PERIODS if asked else _affordable_periods(fit)
    if asked is False or most < 2 or not (column or asked):
        return [], []
    periods = periods_in(experience.engine, observations.rows(()), most + 1)
    if not 2 <= len(periods) <= most:
        advice = f"stability needs 2 to {limits.PERIODS} periods. Check policies.period."
        return [], [advice] if asked else []
    refits = {}
    for period in periods:
        own = experience.restrict(fragment("rows.equal", column, period), learn_cap=False)
        if refit := _refit(own, fit.rates, fitter):
            refits[period] = refit
    failed = [period for period in periods if period not in refits]
    warnings = [f"stability leaves out {listed(failed)}, where the model cannot be fitted."]
    z = float(special.ndtri((1 + experience.spec.tables.confidence) / 2))
    return _rows(fit.rates, refits, z), warnings if failed and asked else []


def _affordable_periods(fit: Fit) -> int:
    rows, parameters = (fit.summary.get(key) or 1 for key in ("observations", "parameters"))
    return min(limits.PERIODS, _UNASKED_ROWS // int(rows), _UNASKED_PARAMETERS // int(parameters))


def _refit(experience: Experience, rates: RateModel, fitter: Fitter) -> RateModel | None:
    """From the same base levels. If the period lacks one of them, from its own."""
    model = experience.spec.models[rates.name]
    # A period may lack the level that a control is priced at. Inflation moves no relativity.
    model = model.model_copy(update={"control": dict.fromkeys(model.control), "inflation": None})
    declared = experience.factors(model.factor_names)
    for bases in ({name: factor.base for name, factor in rates.factors.items()}, {}):
        factors = [replace(factor, base=bases.get(factor.name)) for factor in declared]
        try:
            refit = fitter(experience.with_factors(factors), rates.name, model)
        except InputError:
            continue
        return refit.rates if refit.summary["converged"] else None
    return None


def _rows(overall: RateModel, refits: dict[str, RateModel], z: float) -> list[Row]:
    terms = {period: {term.name: term for term in refit.terms} for period, refit in refits.items()}
    rows = []
    for term in overall.terms:
        comparable = {
            period: terms[period][term.name].rates
            for period, refit in refits.items()
            if term.name in terms[period]
            and all(refit.factors[f].base == overall.factors[f].base for f in term.factors)
        }
        for key, whole in term.rates.items():
            # A rate with a note is borrowed from another level, and says nothing of its own.
            rates = {p: r[key] for p, r in comparable.items() if key in r and not r[key].note}
            level = {"term": term.name, "level": ":".join(key) or None}
            level_figures = {
                "overall_relativity": overall.relativity(whole.coefficient),
                "p_value": _homogeneity(list(rates.values())),
            }
            for period, rate in rates.items():
                relativity, centre = refits[period].relativity, rate.coefficient
                row: Row = {**level, **level_figures, "period": period, "exposure": rate.exposure}
                row.update(
                    coefficient=centre, std_error=rate.std_error, relativity=relativity(centre)
                )
                if rate.std_error:
                    ends = [relativity(centre + sign * z * rate.std_error) for sign in (-1, 1)]
                    if len(known := sorted(end for end in ends if end is not None)) == 2:
                        row["relativity_lower"], row["relativity_upper"] = known
                rows.append(row)
    return rows


def _homogeneity(rates: Sequence[Rate]) -> float | None:
    """The p-value of Cochran's Q, for independent estimates of one coefficient."""
    known = [(rate.coefficient, rate.std_error**-2) for rate in rates if rate.std_error]
    if len(known) < 2:
        return None
    values, precisions = np.array(known).T
    spread = precisions @ (values - np.average(values, weights=precisions)) ** 2
    return float(special.chdtrc(len(known) - 1, spread))
