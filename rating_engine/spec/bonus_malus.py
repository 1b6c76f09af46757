"""[bonus_malus.NAME], and the `bonus_malus` of a coverage."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rating_engine import limits
from rating_engine.spec.section import Number, Section, Text, as_list

Whole = Annotated[int, Field(strict=True, ge=-1_000_000, le=1_000_000)]
Size = Annotated[float, Field(strict=True, ge=0, le=1e9)]
Premium = Annotated[float, Field(strict=True, ge=1e-9, le=1e9)]
Frequency = Annotated[float, Field(strict=True, ge=0, le=20)]
# One number for all, or one each.
Sizes = Annotated[list[Size], BeforeValidator(as_list)]

DESIGNED_SCALES = ("bayes", "goal", "flat")
NEIGHBOUR_KEYS = ("min_step", "max_step", "min_ratio", "max_ratio")


class StructureSpec(Section):
    """Given frequencies with their weights, or else a gamma. What it leaves out is fitted."""

    frequencies: list[Frequency] | None = Field(default=None, max_length=limits.STRUCTURE_POINTS)
    weights: list[Size] | None = None
    model: Text | None = None
    mean: Frequency | None = Field(default=None, ge=1e-6)
    shape: Number | None = Field(default=None, ge=0.05, le=1e6)

    @model_validator(mode="before")
    @classmethod
    def _gamma_by_name(cls, value: object) -> object:
        if isinstance(value, str) and value != "gamma":
            raise ValueError(
                f'cannot be "{value}". Write "gamma", {{ model = "NAME" }} or '
                "{ frequencies = [...], weights = [...] }"
            )
        return {} if value == "gamma" else value

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.frequencies is None and self.weights is None:
            if self.mean and (self.model or not self.shape):
                raise ValueError("has a mean, which goes with a shape and no model. Remove it")
            return self
        if self.model or self.mean or self.shape:
            raise ValueError("has frequencies, so it takes no model, mean or shape. Keep one kind")
        frequencies, weights = self.frequencies or [], self.weights or []
        if len(frequencies) != len(weights):
            raise ValueError(
                f"has {len(frequencies)} frequencies and {len(weights)} weights. Give one "
                "weight for each frequency"
            )
        if not any(f >= 1e-6 and w > 0 for f, w in zip(frequencies, weights, strict=True)):
            raise ValueError("has no claims at all. Give some weight to a frequency above 0")
        return self


class GoalSpec(Section):
    unit: Literal["premium", "relativity"] = "premium"
    balance: bool = False
    fixed: dict[str, Size] = Field(default_factory=dict)
    order: bool = False
    min_step: Sizes | None = None
    max_step: Sizes | None = None
    min_ratio: Sizes | None = None
    max_ratio: Sizes | None = None
    min_spread: Size | None = None
    max_spread: Size | None = None
    max_spread_ratio: Size | None = None


class ScaleSpec(Section):
    premiums: list[Premium] | None = None
    relativities: list[Premium] | None = None

    @model_validator(mode="before")
    @classmethod
    def _relativities_as_a_list(cls, value: object) -> object:
        return {"relativities": value} if isinstance(value, list) else value

    @model_validator(mode="after")
    def _one_unit(self) -> Self:
        if (self.premiums is None) == (self.relativities is None):
            raise ValueError("needs either relativities or premiums. Keep one")
        return self


class ProjectionSpec(Section):
    years: int = Field(default=30, strict=True, ge=1, le=limits.BONUS_MALUS_YEARS)
    start: Literal["entry", "book"] = "entry"
    new_business: Number = Field(default=0, ge=0, le=10)
    lapse: Sizes = Field(default_factory=lambda: [0.0])

    @model_validator(mode="after")
    def _some_stay(self) -> Self:
        if any(rate >= 1 for rate in self.lapse):
            raise ValueError("has a lapse of 1 or more. Write it as a share: 0.1 is 10%")
        return self


class BonusMalusSpec(Section):
    classes: int = Field(strict=True, ge=2, le=limits.BONUS_MALUS_CLASSES)
    numbered_from: Whole = 1
    entry: Whole
    claim_free: Whole | None = None
    first_claim: Whole | None = None
    per_claim: Whole | None = None
    transitions: list[list[Whole]] | None = None
    structure: StructureSpec = Field(default_factory=StructureSpec)
    goal: GoalSpec | None = None
    scales: dict[str, ScaleSpec] = Field(default_factory=dict, max_length=limits.SCALES)
    column: Text | None = None
    coverage: Text | None = None
    projection: ProjectionSpec = Field(default_factory=ProjectionSpec)

    @property
    def numbers(self) -> range:
        return range(self.numbered_from, self.numbered_from + self.classes)

    @property
    def methods(self) -> list[str]:
        """The names of its scales."""
        return ["bayes", *(["goal"] if self.goal else []), *self.scales]

    def _require_class(self, key: str, number: object) -> None:
        if str(number) not in map(str, self.numbers):
            raise ValueError(
                f"has class {number} in {key}, and its classes run from {self.numbers[0]} to "
                f"{self.numbers[-1]}. Correct it, or set `classes` and `numbered_from`"
            )

    @model_validator(mode="after")
    def _rules(self) -> Self:
        self._require_class("entry", self.entry)
        steps = (self.claim_free, self.first_claim, self.per_claim)
        if self.transitions is not None:
            if steps != (None, None, None):
                raise ValueError("has both steps and transitions. Keep one")
            self._check_transitions(self.transitions)
        elif self.claim_free is None or self.per_claim is None:
            raise ValueError("has no rules. Add claim_free and per_claim, or transitions")
        elif any(self.claim_free * (step or 0) > 0 for step in steps[1:]):
            raise ValueError(
                "moves a policy the same way with a claim as without. Give the steps opposite "
                "signs, such as claim_free = 1 and per_claim = -2"
            )
        return self

    def _check_transitions(self, rows: list[list[int]]) -> None:
        if len(rows) != self.classes:
            raise ValueError(
                f"has {len(rows)} rows of transitions for {self.classes} classes. Give one row "
                "for each class"
            )
        for number, row in zip(self.numbers, rows, strict=True):
            if not 2 <= len(row) <= limits.BONUS_MALUS_CLASSES:
                raise ValueError(
                    f"has a row of length {len(row)} in transitions, for class {number}. List "
                    f"its next class after 0, 1 and up to {limits.BONUS_MALUS_CLASSES - 1} claims"
                )
            for target in set(row).difference(self.numbers):
                self._require_class(f"the transitions of class {number}", target)

    @model_validator(mode="after")
    def _lists_fit_the_classes(self) -> Self:
        lists = [("projection.lapse", self.projection.lapse, (1, self.classes), "class")]
        for name, scale in self.scales.items():
            if name in DESIGNED_SCALES:
                raise ValueError(f'has a scale named "{name}", like a designed one. Rename it')
            values = scale.premiums or scale.relativities or []
            lists.append((f"scales.{name}", values, (self.classes, self.classes), "class"))
        if self.goal:
            for number in self.goal.fixed:
                self._require_class("goal.fixed", number)
            for key in NEIGHBOUR_KEYS:
                if (values := getattr(self.goal, key)) is not None:
                    sizes = (1, self.classes - 1)
                    lists.append((f"goal.{key}", values, sizes, "pair of neighbours"))
        for key, values, sizes, each in lists:
            if len(values) not in sizes:
                raise ValueError(
                    f"has {len(values)} numbers in {key}. Give {sizes[1]}, one for each {each}"
                )
        if self.projection.start == "book" and not self.column:
            raise ValueError("projects from the book's classes. Name their column in `column`")
        return self


class CoverageBonusMalusSpec(Section):
    system: Text
    method: Text | None = None
    column: Text | None = None
