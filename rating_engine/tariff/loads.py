"""What [costs] keeps from the models comes back as flat loads, each a rate table of its own."""

import math

from rating_engine.experience import cost_steps
from rating_engine.experience.dataset import Experience
from rating_engine.spec.models import COUNT_RESPONSES
from rating_engine.tariff import choices
from rating_engine.tariff.rates import Rate, RateModel
from rating_engine.tariff.tariff import Tariff


def with_loads(experience: Experience, tariff: Tariff) -> Tariff:
    spec = experience.spec
    if not spec.costs.is_declared:
        return tariff
    for name, coverage in tariff.coverages.items():
        fitted = [model for model in coverage.models if model in spec.models]
        for kind, (load, note) in _loads(experience, name, fitted).items():
            # The last digits of a parallel sum change from run to run, and a tariff must not.
            rate = Rate(math.log(float(f"{load:.10g}")), note=note)
            model = RateModel(f"{name}_{kind}", "log", rate)
            tariff = choices.with_model(spec, tariff, name, model)
    return tariff


def _loads(experience: Experience, name: str, models: list[str]) -> dict[str, tuple[float, str]]:
    """Each load with its note, measured on the rows that the model it corrects was fitted on."""
    spec, loads = experience.spec, dict[str, tuple[float, str]]()
    claims_of = name if name in experience.measures else None
    if not experience.measures[claims_of].has_costs:
        return loads
    responses = [spec.models[model].response for model in models]
    is_complete = spec.is_pure_premium(
        responses, bool(experience.policy_rows.columns["sum_insured"])
    )
    for model in models:
        response, rows = spec.models[model].response, experience
        if where := spec.models[model].where:
            rows = rows.restrict(rows.source.read(where, f"models.{model}.where", "boolean"))
        if response not in COUNT_RESPONSES:
            loads |= _cost_loads(rows, name, claims_of)
        elif spec.costs.nil_claims == "count" and is_complete:
            policies = rows.policies((), claims_of)
            share = rows.engine.row("experience/nil_claims", policies=policies)[response]
            if share and share < 1:
                loads["nil_claims"] = share, "the share of claims that have a cost"
    return loads


def _cost_loads(rows: Experience, name: str, claims_of: str | None) -> dict[str, tuple[float, str]]:
    total, loads = cost_steps.steps(rows, claims_of)[-1], {}
    gross = total["modelled_cost"] + total["excess"]
    if total["cap"]:
        note = f"the excess of {total['capped_claims']:,.0f} claims over {total['cap']:,.2f}"
        loads["large_losses"] = gross / total["modelled_cost"], note
    if recovered := total["future_recoveries"]:
        if recovered >= gross:
            raise rows.spec.error(
                f"The recoveries of {name} ({recovered:,.2f}) leave nothing of its claims "
                f"({gross:,.2f}). Check the sign of the costs."
            )
        loads["recoveries"] = 1 - recovered / gross, f"recoveries of {recovered:,.2f}"
    return loads
