"""[costs]: the factors that bring each period's claims to the future level."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import dropwhile

from rating_engine.errors import listed
from rating_engine.experience import periods
from rating_engine.experience.factors import natural_order
from rating_engine.spec import Spec

# Each period, with the mean day of its exposure in years where dates tell it.
Middles = Mapping[str, float | None]


@dataclass(frozen=True)
class Treatment:
    """What SQL does to a recorded cost: multiply it by period, then cap it."""

    development: Mapping[str, float] = field(default_factory=dict)
    inflation: Mapping[str, float] = field(default_factory=dict)
    cap: float | None = None
    # Whether a recovery keeps its negative cost. No model can take one, so it is otherwise nil.
    is_net: bool = False

    @property
    def levels(self) -> dict[str, float]:
        return {
            period: self.development.get(period, 1.0) * self.inflation.get(period, 1.0)
            for period in {**self.development, **self.inflation}
        }


def by_period(spec: Spec, coverage: str | None, middles: Middles) -> Treatment:
    """The development and inflation of the periods found in the experience."""
    found = sorted(middles, key=natural_order)
    return Treatment(_development(spec, coverage, found), _inflation(spec, coverage, middles))


def _development(spec: Spec, coverage: str | None, found: Sequence[str]) -> dict[str, float]:
    """Periods before the first that is listed are fully developed."""
    table, key = spec.costs.of(coverage).development, spec.costs.key_of(coverage)
    keys = {period: name for period in found if (name := periods.key_for(period, table))}
    if table and found and not keys:
        raise spec.error(
            f"{key}.development lists {listed(table)}, and the experience has the periods "
            f"{listed(found)}. Spell them alike."
        )
    # The first that is listed may be older than the experience.
    first = min(filter(None, map(periods.moment, table)), default=math.inf)
    later = dropwhile(lambda p: p not in keys and (periods.moment(p) or 0) < first, found)
    if absent := [period for period in later if period not in keys]:
        raise spec.error(
            f"{key}.development has no factor for {listed(absent)}, though it has for an earlier "
            "period. Add it: 1.0 if it is fully developed."
        )
    return {period: table[name] for period, name in keys.items()}


def _inflation(spec: Spec, coverage: str | None, found: Middles) -> dict[str, float]:
    section, key = spec.costs.of(coverage), spec.costs.key_of(coverage)
    if not (target := section.inflate_to):
        return {}
    if section.inflation is None:
        keys = {period: periods.key_for(period, section.index) for period in [*found, target]}
        if absent := [period for period, name in keys.items() if name is None]:
            raise spec.error(f"{key}.index has no value for {listed(absent)}. Add it.")
        index = {period: section.index[str(name)] for period, name in keys.items()}
        return {period: index[target] / index[period] for period in found}
    if (then := periods.moment(target)) is None:
        raise spec.error(
            f'{key}.inflate_to is "{target}". Write it as 2026, "2026-Q3", "2026-07" or 2026-07-01.'
        )
    middles = {
        # The last digits of a parallel sum change from run to run, and a tariff must not.
        period: round(middle, 4)
        for period in found
        if (middle := found[period] or periods.midpoint(period))
    }
    if undated := [period for period in found if period not in middles]:
        raise spec.error(
            f"{key}.inflation cannot tell when the period {listed(undated[:1])} was. Make "
            f'policies.period read like 2024, "2024-Q1" or "2024-01", or use {key}.index.'
        )
    if far := [period for period, middle in middles.items() if abs(then - middle) > 100]:
        raise spec.error(
            f'{key}.inflate_to is "{target}", over a century from the period {far[0]}. Correct it.'
        )
    return {p: (1 + section.inflation) ** (then - middle) for p, middle in middles.items()}
