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
from rating_engine.experience.factors import natural_order
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.tariff.rates import Rate, RateModel

Fitter = Callable[[Experience, str], Fit]

# Unless it is asked for, the refitting stops at this many rows, or parameters, times periods.
_UNASKED_ROWS = 5_000_000
_UNASKED_PARAMETERS = 2_000


def stability(observations: Observations, fit: Fit, fitter: Fitter) -> tuple[list[Row], list[str]]:
    """Rows of the view `stability`. There are warnings only for a user who asked for it."""
    experience = observations.experience
    asked, column = experience.spec.diagnostics.stability, experience.policy_rows.columns["period"]
    if asked is False or not (column or asked):
        return [], []
    found = experience.engine.rows(
        "diagnostics/periods", rows=observations.rows(()), most=limits.PERIODS + 1
    )
    periods = sorted((row["period"] for row in found if row["period"]), key=natural_order)
    if not 2 <= len(periods) <= limits.PERIODS:
        advice = f"stability needs 2 to {limits.PERIODS} periods. Check policies.period."
        return [], [advice] if asked else []
    if not asked and (
        len(periods) * (fit.summary.get("observations") or 0) > _UNASKED_ROWS
        or len(periods) * (fit.summary.get("parameters") or 0) > _UNASKED_PARAMETERS
    ):
        return [], []
    refits = {}
    for period in periods:
        own = experience.restrict(fragment("rows.equal", column, period), learn_cap=False)
        if refit := _refit(own, fit.rates, fitter):
            refits[period] = refit
    failed = [period for period in periods if period not in refits]
    warnings = [f"stability leaves out {listed(failed)}, where the model cannot be fitted."]
    z = float(special.ndtri((1 + experience.spec.tables.confidence) / 2))
    return _rows(fit.rates, refits, z), warnings if failed and asked else []


def _refit(experience: Experience, rates: RateModel, fitter: Fitter) -> RateModel | None:
    """From the same base levels. If the period lacks one of them, from its own."""
    declared = experience.factors(name for name in rates.factors if name in experience.spec.factors)
    for same in (True, False):
        factors = [replace(f, base=rates.factors[f.name].base if same else None) for f in declared]
        try:
            refit = fitter(experience.with_factors(factors), rates.name)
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
