"""Reads the sizes of a table's claims from the database, as cells."""

from dataclasses import dataclass, fields

import numpy as np

from rating_engine.deductibles.curves import Floats
from rating_engine.deductibles.fitting import Claims
from rating_engine.engines.sql import Sql, fragment, literal
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.spec.deductibles import DeductibleSpec

# By their numbers in sql/deductibles/cells.sql.
_FAULTS = {
    1: "they share one cost with other claims of their policy",
    2: "the deductible in force is missing or negative",
    3: "capped_at is not positive",
    4: "they are not above recorded_above",
    5: "the sum insured is missing or not positive",
}


@dataclass(frozen=True)
class Sample:
    claims: Claims
    # For each cell, its level of `factor`.
    codes: Floats
    factor: Factor | None
    warnings: list[str]


def read(experience: Experience, name: str) -> Sample:
    spec, key = experience.spec, f"deductibles.{name}"
    section, coverage = spec.deductibles[name], spec.coverage_of_deductible(name)
    if not experience.measures[coverage].has_costs:
        raise spec.error(
            f"{key} needs claim costs. Add [claims] or policies.claim_amount, or give mean and "
            "std_dev."
        )
    if section.percentages and not experience.policy_rows.columns["sum_insured"]:
        raise spec.error(f"{key}.percentages needs the sum insured. Add policies.sum_insured.")

    def number(setting: str) -> Sql | None:
        """A term that the claims were recorded under, which must move as they do."""
        amount = experience.policy_rows.number(getattr(section, setting), f"{key}.{setting}")
        return amount and experience.at_future_level(amount, coverage)

    factors = experience.factors([section.by] if section.by else [])
    terms = {
        "threshold": number("net_of") or number("recorded_above") or literal(0.0),
        "cap": number("capped_at") or fragment("values.as_number", None, "number"),
    }
    cells = experience.engine.arrays(
        "deductibles/cells",
        claims=experience.uncapped().claims(factors, coverage, terms),
        by_level=bool(factors),
        is_net=bool(section.net_of),
        needs_sum_insured=bool(section.percentages),
        negative_knots=sorted(-knot for knot in _knots(section)),
    )
    count, is_sound = cells["count"], cells["fault"] == 0
    warnings = [
        f"{left_out:,.0f} of {count.sum():,.0f} claims are left out, because {cause}."
        for fault, cause in _FAULTS.items()
        if (left_out := count[cells["fault"] == fault].sum())
    ]
    if not is_sound.any():
        cause = " ".join(warnings) or "The experience has none with a cost."
        raise spec.error(f"{key} has no claims to fit. {cause} Check the claims and their terms.")
    if beyond := cells["beyond_cap"].sum():
        warnings.append(
            f"{beyond:,.0f} claims cost more than capped_at, and are cut to it. The models see "
            "their whole cost, so check capped_at."
        )
    cells["ceiling"] = np.where(cells["ceiling"] > 0, cells["ceiling"], np.inf)
    cells["capped"] = cells["capped"] > 0
    claims = Claims(*(cells[field.name] for field in fields(Claims)))
    return Sample(claims[is_sound], cells["code"][is_sound], next(iter(factors), None), warnings)


def _knots(section: DeductibleSpec) -> set[float]:
    """The recorded sizes at which a payment starts or stops rising."""
    starts = section.amounts or [section.minimum]
    kept = starts if section.kind == "ordinary" else [0.0]
    stops = [amount + section.limit for amount in kept] if section.limit else []
    return {size / (1 + section.total_inflation) for size in [*starts, *stops]}
