"""The keys of a model that set judgement beside the data. Each is a table by factor."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from rating_engine import limits
from rating_engine.errors import listed, suggest
from rating_engine.spec.factors import FactorSpec
from rating_engine.spec.section import Number, Section, Text

KINDS = ("fixed", "control", "monotone", "smooth", "shrink")
_COMBINED = {"monotone", "smooth"}


def _by_factor(value: object) -> object:
    """A factor that is only named, or set to true, takes the default."""
    names = [value] if isinstance(value, str) else value
    if isinstance(names, list) and all(isinstance(name, str) for name in names):
        return dict.fromkeys(names)
    if isinstance(value, dict):
        chosen = {name: setting for name, setting in value.items() if setting is not False}
        return {name: None if setting is True else setting for name, setting in chosen.items()}
    return value


def _relativities(value: object) -> object:
    for number in value.values() if isinstance(value, dict) else [value]:
        if isinstance(number, dict):
            raise ValueError('has a level with a dot in it. Put the level in quotes, as "1.6"')
        if isinstance(number, bool) or not isinstance(number, int | float):
            raise ValueError("needs relativities by level, such as { north = 1, west = 1.2 }")
        if not 1e-6 <= number <= 1e6:
            raise ValueError(
                f"has the relativity {number}. Give a multiplier from 0.000001 to 1,000,000: "
                "0.9 is a discount of 10%"
            )
    return value


def _shape(value: object) -> object:
    if isinstance(value, list) and all(type(knot) in (int, float) for knot in value):
        if not 2 <= len(value) <= limits.KNOTS or any(a >= b for a, b in pairwise(value)):
            raise ValueError(f"needs 2 to {limits.KNOTS} knots. List each once, lowest first")
    elif value is not None and not (type(value) is int and 1 <= value < limits.KNOTS):
        raise ValueError(
            f"needs a number of parameters from 1 to {limits.KNOTS - 1}, or a list of knots"
        )
    return value


_ByFactor = BeforeValidator(_by_factor)
_Fixed = Annotated[dict[str, Number] | Number, BeforeValidator(_relativities)]
_Shape = Annotated[int | list[Number] | None, BeforeValidator(_shape)]
_Strength = Annotated[float, Field(strict=True, ge=1e-6, le=1e12)]


class JudgementKeys(Section):
    fixed: dict[str, _Fixed] = Field(default_factory=dict)
    control: Annotated[dict[str, Text | None], _ByFactor] = Field(default_factory=dict)
    monotone: dict[str, Literal["increasing", "decreasing"]] = Field(default_factory=dict)
    smooth: Annotated[dict[str, _Shape], _ByFactor] = Field(default_factory=dict)
    shrink: Annotated[dict[str, _Strength | None], _ByFactor] = Field(default_factory=dict)

    @property
    def judged(self) -> dict[str, list[str]]:
        """The kinds of judgement on each factor that has any."""
        found: dict[str, list[str]] = {}
        for kind in KINDS:
            for name in getattr(self, kind):
                found.setdefault(name, []).append(kind)
        return found

    def check_trend(self, trend: str | None, inflation: float | None) -> None:
        """Raises ValueError where a trend and a judgement would both set the period's price."""
        if kinds := self.judged.get(trend or ""):
            raise ValueError(
                f'has "{trend}" as its trend and under `{kinds[0]}`. Keep one. To carry the rates '
                "forward at a rate of your own, use inflation"
            )
        if inflation is not None and any(self.control.values()):
            raise ValueError(
                "has inflation, which starts from the average period, and a control priced at "
                'one level. Price the control at its average, as in control = ["year"]'
            )

    def judgement_problems(
        self, terms: Sequence[tuple[str, ...]], factors: Mapping[str, FactorSpec]
    ) -> Iterator[str]:
        """Each starts with a key of the model. `terms` include their margins."""
        used = [term[0] for term in terms if len(term) == 1]
        for name, kinds in self.judged.items():
            start = f'{kinds[0]} names "{name}", which'
            if name not in used:
                fix = "Add it to them." if name in factors else suggest(name, used)
                yield f"{start} is not among the model's terms. {fix}"
            elif crossed := [":".join(t) for t in terms if name in t and len(t) > 1]:
                yield (
                    f"{start} is also in {listed(crossed)}. Judgement is for a factor that stands "
                    "alone: drop the interaction, or declare one factor whose expr joins the two."
                )
            elif len(kinds) > 1 and set(kinds) != _COMBINED:
                yield (
                    f"{start} is also under {' and '.join(kinds[1:])}. Keep one: only smooth and "
                    "monotone go together."
                )
            elif problem := self._unsuited(name, factors[name]):
                yield problem

    def _unsuited(self, name: str, factor: FactorSpec) -> str | None:
        if name in self.smooth and not factor.numeric:
            return (
                f'smooth names "{name}", which is not numeric. Give factors.{name} '
                "numeric = true, and no bands."
            )
        if name in self.shrink and factor.numeric:
            return f'shrink names "{name}", which is numeric and has no levels. Use smooth.'
        if name in self.fixed:
            by_level = isinstance(self.fixed[name], dict)
            if factor.numeric and by_level:
                return f"fixed.{name} lists levels of a numeric factor. Give one rate per unit."
            if not factor.numeric and not (by_level and self.fixed[name]):
                return f"fixed.{name} needs relativities by level, such as {{ a = 1, b = 1.2 }}."
        return None
