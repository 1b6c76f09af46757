"""Carries a fit of any method to the period being priced.

Inflation at the rate i restates a claim of period t by (1 + i)^(to - t). The model is multiplied
by the mean of that over the amounts it was fitted on, so a model that balances to the claims as
paid then balances to the claims as restated.
"""

import math
from dataclasses import replace

import numpy as np
from scipy import special

from rating_engine.engines.sql import Sql
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import number_text
from rating_engine.models import carrying
from rating_engine.models.fit import Fit
from rating_engine.models.observations import Observations
from rating_engine.spec.models import ModelSpec
from rating_engine.tariff.rates import RateModel

# Farther from the experience than this, and than its own length, a period is in the wrong units.
_HORIZON = 50
_LARGEST_MULTIPLIER = 1e6
# From 202412 to 202501 is not 89 periods.
_LAST_YEAR = 9999


def rates_in(fit: Fit, model: ModelSpec, period: float) -> RateModel:
    """The rates for the policies of one period of the experience, as a test on it needs.

    A trend term is left to read each policy's own value.
    """
    rates = fit.untrended or fit.rates
    if model.inflation is None:
        return rates
    return carrying.multiplied(rates, (1 + model.inflation) ** (period - fit.summary["trend_from"]))


def carry(fit: Fit, observations: Observations, experience: Experience) -> Fit:
    """`experience` is that of the whole spec, which `where` has not narrowed."""
    model = observations.model
    if not model.is_trended:
        return fit
    moment = {"moment": _moment(observations)}
    ends = experience.engine.row(
        "models/ranges", rows=experience.policies(extra=moment, costs=False), columns=moment
    )
    target, warnings = _target(observations, ends["least_0"], ends["greatest_0"])
    origin = _origin(observations, moment)
    if model.trend is not None:
        rates = carrying.held(fit.rates, model.trend, target)
        before = _base_value(carrying.held(fit.rates, model.trend, origin))
    else:
        growth = math.log1p(model.inflation or 0) * (target - origin)
        if abs(growth) > math.log(_LARGEST_MULTIPLIER):
            raise observations.error(
                f"has inflation = {model.inflation:g}, which would move its rates more than a "
                "million times. Write 5% as 0.05."
            )
        rates, before = carrying.multiplied(fit.rates, math.exp(growth)), _base_value(fit.rates)
    after = _base_value(rates)
    note = "; ".join(filter(None, [rates.intercept.note, f"carried to {number_text(target)}"]))
    summary = {
        "trend_from": origin,
        "trend_to": target,
        "trend_factor": after / before if before and after is not None else None,
    }
    return replace(
        fit,
        rates=replace(rates, intercept=replace(rates.intercept, note=note)),
        untrended=fit.rates,
        summary={**fit.summary, **summary},
        warnings=[*fit.warnings, *warnings],
    )


def _base_value(rates: RateModel) -> float | None:
    return rates.value(rates.intercept.coefficient)


def _moment(observations: Observations) -> Sql:
    """When a row happened: its trend factor, or else its period."""
    experience, name = observations.experience, observations.model.trend
    if name is not None:
        return experience.source.bind(
            experience.factors([name])[0].expr, f"factors.{name}", "number"
        ).sql
    period = experience.spec.policies and experience.spec.policies.period
    return experience.source.read(str(period), "policies.period", "number")


def _target(observations: Observations, first: float, last: float) -> tuple[float, list[str]]:
    model = observations.model
    if model.inflation is not None and last > _LAST_YEAR:
        raise observations.error(
            f"has inflation, which needs periods that count years, and one is {number_text(last)}. "
            "Make policies.period the year, or inflate months and quarters under [costs]."
        )
    if model.trend_to is None:
        target = math.floor(last) + 1.0
        return target, [
            f"models.{observations.name} is carried to {number_text(target)}, the period after "
            "the experience. Set trend_to to say which period you are pricing."
        ]
    reach = max(_HORIZON, last - first)
    if not first - reach <= model.trend_to <= last + reach:
        raise observations.error(
            f"has trend_to = {number_text(model.trend_to)}, but {model.trend or 'the period'} runs "
            f"from {number_text(first)} to {number_text(last)}. Write both in the same units."
        )
    return model.trend_to, []


def _origin(observations: Observations, moment: dict[str, Sql]) -> float:
    """The one period in whose money the model's claims, taken together, are."""
    rows = observations.experience.engine.rows("models/periods", rows=observations.rows((), moment))
    dated = sorted((row["moment"], row["total"]) for row in rows if row["moment"] is not None)
    moments, totals = np.array(dated, dtype=float).reshape(-1, 2).T
    if not totals.sum() > 0:
        raise observations.error("has no claims with a period to carry it from. Check its `where`.")
    shares, force = totals / totals.sum(), math.log1p(observations.model.inflation or 0)
    mean = float(shares @ moments)
    if not force:
        return mean
    return mean - float(special.logsumexp(force * (mean - moments), b=shares)) / force
