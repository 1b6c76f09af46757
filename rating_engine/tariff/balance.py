"""Prices the experience itself, to show predicted against actual cost."""

from dataclasses import replace

from rating_engine.experience.dataset import Experience
from rating_engine.spec import Spec
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import Coverage, Tariff

_OUT_OF_BALANCE = 0.05


def cost_only(tariff: Tariff) -> Tariff:
    """The part of a tariff that predicts the cost, and reads only columns of the experience."""
    coverages = {
        name: Coverage(coverage.models, holds=coverage.holds, sum_insured=coverage.sum_insured)
        for name, coverage in tariff.coverages.items()
    }
    return Tariff(tariff.models, coverages)


def check(experience: Experience, tariff: Tariff) -> list[str]:
    """Fills `balance`. Returns a warning for each coverage that is far out."""
    spec, costs, rows, warnings = experience.spec, cost_only(tariff), [], []
    for name, coverage in costs.coverages.items():
        claims_of = name if name in experience.measures else None
        responses = [spec.models[m].response for m in coverage.models if m in spec.models]
        is_cost = spec.is_pure_premium(responses, bool(coverage.sum_insured))
        if not (is_cost and experience.measures[claims_of].has_costs):
            continue
        experience.job.step(f"Balancing {name} against its claims")
        pricer = Pricer(replace(costs, coverages={name: coverage}), experience.source)
        policies = experience.net().policies((), claims_of, pricer.inputs)
        priced = pricer.over(policies, ["exposure", "claim_amount"])
        row = experience.engine.row("tariff/balance", priced=priced)
        rows.append({"coverage": name, **row})
        if row["ratio"] is not None and abs(row["ratio"] - 1) > _OUT_OF_BALANCE:
            warnings.append(
                f"The coverage {name} predicts a cost of {row['predicted_cost']:,.0f} for the "
                f"experience, whose actual cost is {row['actual_cost']:,.0f} "
                f"({row['ratio'] - 1:+.1%}). {_advice(spec, coverage)}"
            )
    experience.job.warehouse.replace("_balance", rows)
    return warnings


def _advice(spec: Spec, coverage: Coverage) -> str:
    held = [
        f'models.{name}.control prices {factor} at "{level}"'
        for name in coverage.models
        if name in spec.models
        for factor, level in spec.models[name].control.items()
        if level is not None
    ]
    causes = "for claims with no cost, and for large losses."
    if held:
        return f"{' and '.join(held)}, which moves the total. If that is not all, look {causes}"
    return f"Look {causes}"
