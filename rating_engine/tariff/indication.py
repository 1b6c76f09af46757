"""The overall rate indication: the experience at current rates, against its future cost."""

import datetime as dt
from dataclasses import replace

from rating_engine.engines.base import Row, in_order
from rating_engine.engines.sql import Sql, fragment, literal
from rating_engine.errors import InputError, listed
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import natural_order
from rating_engine.spec.experience import IndicationSpec
from rating_engine.tariff import versions
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.tariff import Term

_SUMS = ("exposure", "unpriced_exposure", "charged_premium", "current_premium", "future_cost")
_MUCH_UNPRICED = 0.01


def build(experience: Experience) -> None:
    """Fills `indication`."""
    job, section = experience.job, experience.spec.indication
    rows, warnings = _indicate(experience.net(), section) if section else ([], [])
    job.warehouse.replace("_indication", in_order(rows))
    job.keep_warnings("indication", "experience", [f"indication: {w}" for w in warnings])


def _indicate(experience: Experience, section: IndicationSpec) -> tuple[list[Row], list[str]]:
    experience.job.step("Repricing the experience at current rates")
    spec, parts = experience.spec, _parts(experience)
    if not all(experience.measures[part].has_costs for part in parts):
        raise spec.error("[indication] needs claim costs. Add policies.claim_amount, or [claims].")
    if not (current := _current_rates(experience, section)):
        return [], [
            "there are no current rates to reprice at. Publish a version, or set "
            "indication.premium to the annual premium at today's rates."
        ]
    name, rates = current
    periods = _by_period(experience, None, rates)
    if parts != [None]:
        costs = [_by_period(experience, part, rates) for part in parts]
        for period, row in periods.items():
            row["future_cost"] = sum(own[period]["future_cost"] for own in costs if period in own)
    total: Row = {"period": None}
    for column in _SUMS:
        known = [row[column] for row in periods.values() if row[column] is not None]
        total[column] = sum(known) if known else None
    rows = [*(periods[p] for p in sorted(filter(None, periods), key=natural_order)), total]
    for row in rows:
        row.update(rates=name, target_loss_ratio=section.target_loss_ratio)
        if row["current_premium"] > 0:
            row["loss_ratio"] = row["future_cost"] / row["current_premium"]
            row["change"] = row["loss_ratio"] / section.target_loss_ratio - 1
    warnings = []
    share = total["unpriced_exposure"] / (total["exposure"] + total["unpriced_exposure"])
    if share > _MUCH_UNPRICED:
        warnings.append(f"{share:.1%} of the exposure has no current premium, and is left out.")
    is_inflated = all(spec.costs.of(part).inflates for part in parts)
    if not is_inflated and (trended := [n for n, m in spec.models.items() if m.is_trended]):
        warnings.append(
            f"its claims are not trended, though the model {listed(trended)} is. Put the "
            "inflation in [costs], where both will see it."
        )
    if name == "charged":
        warnings.append(
            "no version is in force, so the premium charged stands for current rates, and past "
            "rate changes are missed. If there were any, set indication.premium."
        )
    return rows, warnings


def _parts(experience: Experience) -> list[str | None]:
    """Coverages that divide the claims between them may each have their own [costs]."""
    coverages = experience.spec.coverages
    if coverages and all(c.claims or c.claim_amount for c in coverages.values()):
        return [*coverages]
    return [None]


def _current_rates(
    experience: Experience, section: IndicationSpec
) -> tuple[str, Pricer | Sql] | None:
    """Their name, and a pricer or an expression for the premium of one year."""
    source, warehouse = experience.source, experience.job.warehouse
    if section.premium:
        return "indication.premium", source.read(section.premium, "indication.premium", "number")
    if number := section.version or versions.calendar(warehouse).in_force(dt.date.today()):
        tariff = replace(versions.load(warehouse, number), term=Term(), caps=None)
        try:
            return versions.name_of(number), Pricer(tariff, source, number)
        except InputError as error:
            raise InputError(
                f"{error} [indication] reprices the experience with that version: add the column "
                "to the policies, or set indication.premium."
            ) from None
    columns = experience.policy_rows.columns
    if not columns["premium"]:
        return None
    return "charged", fragment("earning.per_year", columns["premium"], columns["exposure"])


def _by_period(
    experience: Experience, coverage: str | None, rates: Pricer | Sql
) -> dict[str | None, Row]:
    premium = literal(experience.policy_rows.columns["premium"])
    charged = {
        "charged": fragment("checks.summable", fragment("values.as_number", premium, "number"))
    }
    if isinstance(rates, Pricer):
        policies = experience.policies((), coverage, charged | rates.inputs)
        rows = rates.over(policies, ["period", "exposure", "claim_amount", *charged])
    else:
        rows = experience.policies((), coverage, charged | {"annual_premium": rates})
    found = experience.engine.rows(
        "tariff/indication", rows=rows, is_priced=isinstance(rates, Pricer)
    )
    return {row["period"]: row for row in found}
