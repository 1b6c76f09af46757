"""Each step from the cost recorded to the cost modelled, for the check and for the loads."""

from collections.abc import Sequence

from rating_engine.engines.base import Row, in_order
from rating_engine.errors import listed
from rating_engine.experience import periods
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import natural_order

_SUMS = (
    *("recorded_cost", "recoveries", "development", "inflation", "excess", "modelled_cost"),
    *("future_recoveries", "costed_claims", "capped_claims"),
)


def steps(experience: Experience, coverage: str | None) -> list[Row]:
    """A row for each period that has a cost, and last their total, which has no period."""
    treatment = experience.treatment(coverage)
    found = experience.engine.rows(
        "experience/cost_totals", claims=experience.recorded_costs(coverage), treatment=treatment
    )
    rows = []
    for row in sorted(found, key=lambda row: natural_order(row["period"] or "")):
        cost, period = row["cost"], row["period"]
        development = treatment.development.get(period, 1.0)
        inflation = treatment.inflation.get(period, 1.0)
        rows.append(
            {
                "period": period,
                "recorded_cost": cost + row["recoveries"],
                "recoveries": abs(float(row["recoveries"])),
                "development": cost * (development - 1),
                "inflation": cost * development * (inflation - 1),
                "excess": float(row["excess"]),
                "modelled_cost": cost * development * inflation - row["excess"],
                "future_recoveries": abs(row["recoveries"]) * development * inflation,
                "development_factor": development,
                "inflation_factor": inflation,
                "costed_claims": row["costed_claims"],
                "capped_claims": row["capped_claims"],
                "cap": treatment.cap,
            }
        )
    total = {name: sum(row[name] for row in rows) for name in _SUMS}
    dated = [row for row in rows if row["period"] is not None]
    return [*dated, {"period": None, "cap": treatment.cap, **total}]


def store(experience: Experience) -> list[str]:
    """Fills `cost_steps`. Returns what the user should know."""
    spec, rows, warnings = experience.spec, list[Row](), list[str]()
    if spec.costs.is_declared:
        for coverage, measures in experience.measures.items():
            if measures.has_costs:
                found = steps(experience, coverage)
                rows += [{"coverage": coverage, **row} for row in found]
                warnings += _warnings(experience, coverage)
        if not rows:
            raise spec.error(
                "[costs] has no costs to treat. Add policies.claim_amount or [claims]."
            )
    experience.job.warehouse.replace("_cost_steps", in_order(rows))
    return list(dict.fromkeys(warnings))


def _warnings(experience: Experience, coverage: str | None) -> Sequence[str]:
    spec = experience.spec
    section, key = spec.costs.of(coverage), spec.costs.key_of(coverage)
    developed = experience.treatment(coverage).development
    used = {periods.key_for(period, section.development) for period in developed}
    warnings = []
    if unused := [name for name in section.development if name not in used]:
        warnings.append(
            f"{key}.development lists {listed(unused)}, which no policy has. Check the spelling."
        )
    for name, model in spec.models.items():
        if not section.inflates or spec.coverage_of(name) != coverage:
            continue
        if model.response == "damage_ratio":
            warnings.append(
                f"[{key}] inflates the claims of models.{name} and not their sums insured. If the "
                "book's sums insured have risen too, that inflates twice: give only the inflation "
                "of claims beyond that of the sums insured."
            )
        if model.inflation:
            warnings.append(
                f"models.{name}.inflation moves the number of claims, on top of the inflation of "
                f"their cost in [{key}]. If both mean the same inflation, keep one."
            )
    return warnings
