"""The user's own tables of discounts and surcharges, as rate tables."""

from dataclasses import replace

from rating_engine.errors import listed
from rating_engine.experience.levels import with_levels
from rating_engine.spec import Spec
from rating_engine.tariff.rates import RateModel, multipliers

_OTHERWISE = "(otherwise)"


def adjustment_table(spec: Spec, name: str) -> RateModel:
    key, section = f"adjustments.{name}", spec.adjustments[name]
    listed_values = [] if isinstance(section.rates, list) else list(section.rates)
    factor = with_levels(spec, key, name, section, section.expr or name, listed_values)
    if isinstance(section.rates, list):
        rates = dict(zip(factor.levels, section.rates, strict=False))
    else:
        rates = {}
        for value, rate in section.rates.items():
            if (level := str(factor.find(value))) in rates:
                raise spec.error(f'{key}.rates has two rates for "{level}". Keep one.')
            rates[level] = rate
    if without := [level for level in factor.levels if level not in rates]:
        raise spec.error(
            f"{key}.rates has no rate for {listed(without)}. Add it, or point `missing` at a "
            "level that has one."
        )
    if section.otherwise is not None:
        factor = replace(factor, levels=(*factor.levels, _OTHERWISE), unknown=_OTHERWISE)
        rates[_OTHERWISE] = section.otherwise
    base = next((level for level in factor.levels if rates[level] == 1), None)
    return multipliers(name, replace(factor, base=base), {k: rates[k] for k in factor.levels})
