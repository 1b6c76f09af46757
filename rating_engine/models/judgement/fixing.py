"""Relativities set by hand. The fixed levels share one parameter, and differ by offsets."""

import math
from collections.abc import Mapping
from dataclasses import replace

from rating_engine.errors import suggest
from rating_engine.experience.factors import Factor
from rating_engine.models.identifying import Unfittable


def level_of(factor: Factor, text: str, key: str) -> str:
    if (level := factor.find(text)) is None:
        raise Unfittable(
            f'has "{text}" in {key}.{factor.name}, which is not one of its levels. '
            + suggest(text, factor.levels)
        )
    return level


def fixed_levels(factor: Factor, given: Mapping[str, float]) -> tuple[Factor, dict[int, float]]:
    """The factor with its base, and the coefficient at the code of each fixed level and the base.

    A default base follows the exposure, so it could move between refits and take every fixed price
    with it. The spec must therefore say what the relativities are relative to.
    """
    name, relativities = factor.name, dict[str, float]()
    for text, relativity in given.items():
        if (level := level_of(factor, text, "fixed")) in relativities:
            raise Unfittable(f'has the level "{level}" twice in fixed.{name}. Keep one.')
        relativities[level] = relativity
    ones = [level for level in factor.levels if relativities.get(level) == 1]
    base = factor.base or next(iter(ones), None)
    if base is None or (relativities.keys() == {base} and not factor.base):
        raise Unfittable(
            f"does not say what fixed.{name} is relative to. List that level too, with a "
            f"relativity of 1, or set factors.{name}.base."
        )
    if relativities.setdefault(base, 1) != 1:
        raise Unfittable(
            f'fixes "{base}" at {relativities[base]:g}, but it is the base of {name}, whose '
            f"relativity is 1. Divide every relativity by that, or change factors.{name}.base."
        )
    if len(relativities) == 1:
        raise Unfittable(f'fixes only "{base}", the base of {name}. List the other levels too.')
    codes = {level: code for code, level in enumerate(factor.levels)}
    return replace(factor, base=base), {codes[k]: math.log(v) for k, v in relativities.items()}
