"""Keeps judgement from moving the total: it shares the cost out differently, and that is all."""

import math
from collections.abc import Mapping
from dataclasses import replace

from rating_engine.experience.dataset import Experience
from rating_engine.tariff.balance import cost_only
from rating_engine.tariff.choices import with_model
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Tariff

_NEGLIGIBLE = 1e-9


def rebalance(experience: Experience, tariff: Tariff, past: Mapping[str, RateModel]) -> Tariff:
    """Gives a coverage the one multiplier that brings its selected rates to the indicated total.

    Each model may balance alone and their product still not, so it is done on the coverage.
    `past` has the trended models as they were fitted, which is how they price the experience.
    """
    spec, fitted = experience.spec, replace(tariff, models={**tariff.models, **past})
    for name, coverage in fitted.coverages.items():
        judged = [m for m in coverage.models if m in spec.models and spec.models[m].judged]
        indicated = {m: as_indicated(fitted.models[m]) for m in judged}
        if all(model == fitted.models[m] for m, model in indicated.items()):
            continue
        experience.job.step(f"Rebalancing {name}")
        ratio = _ratio(experience, fitted, name, indicated)
        if ratio is None or abs(ratio - 1) < _NEGLIGIBLE:
            continue
        note = "rebalances the selected rates to the total of the indicated rates"
        # Rounded, since the last digits of a parallel sum change from run to run.
        rate = Rate(math.log(round(ratio, 10)), note=note, indicated=0.0)
        tariff = with_model(spec, tariff, name, RateModel(f"{name}_rebalancing", "log", rate))
    return tariff


def as_indicated(model: RateModel) -> RateModel:
    """The rates that the data gave."""

    def indicated(rate: Rate) -> Rate:
        return rate if rate.indicated is None else replace(rate, coefficient=rate.indicated)

    terms = [
        RateTerm(term.factors, {key: indicated(rate) for key, rate in term.rates.items()})
        for term in model.terms
    ]
    return replace(model, intercept=indicated(model.intercept), terms=terms)


def _ratio(
    experience: Experience, tariff: Tariff, name: str, indicated: dict[str, RateModel]
) -> float | None:
    """One scan prices the experience both ways, as two coverages.

    Only the rows behind the indicated rates count: on others, a thin level's would be wild.
    """
    for model in indicated:
        if where := experience.spec.models[model].where:
            key = f"models.{model}.where"
            experience = experience.restrict(experience.source.read(where, key, "boolean"))
    coverage = cost_only(tariff).coverages[name]
    models = {f"selected {m}": tariff.models[m] for m in coverage.models}
    models |= {f"indicated {m}": indicated.get(m, tariff.models[m]) for m in coverage.models}
    sides = {
        side: replace(coverage, models=[f"{side} {m}" for m in coverage.models])
        for side in ("selected", "indicated")
    }
    pricer = Pricer(Tariff(models, sides), experience.source)
    holders = name if name in experience.measures else None
    policies = experience.policies((), holders, pricer.inputs, costs=False)
    row = experience.engine.row("judgement/rebalance", priced=pricer.over(policies, ["exposure"]))
    return None if row["ratio"] is None else float(row["ratio"])
