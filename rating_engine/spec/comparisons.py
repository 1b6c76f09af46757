"""[comparisons.NAME]."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rating_engine import limits
from rating_engine.spec.section import Number, Section, Seed, Texts, TweediePower, as_list

DEFAULT_FOLDS = 5


class ComparisonSpec(Section):
    # Each is one model, or several that multiply to a pure premium.
    models: Annotated[list[Texts], BeforeValidator(as_list)] = Field(default_factory=list)
    coverages: Texts = Field(default_factory=list)
    # A share of the policies, or a condition that the test rows meet.
    holdout: Number | str | None = None
    folds: int | None = Field(default=None, strict=True, ge=2, le=limits.SPLITS)
    # How many periods the first fit learns from.
    rolling: int | None = Field(default=None, strict=True, ge=1)
    keep_together: Texts | None = Field(default=None, min_length=1)
    seed: Seed = 1
    factors: Texts | None = None
    rank_by: Literal["deviance", "total_error", "gini"] = "deviance"
    power: TweediePower = 1.5
    bins: int = Field(default=10, strict=True, ge=2, le=100)

    @property
    def is_random(self) -> bool:
        return not (self.rolling or isinstance(self.holdout, str))

    @field_validator("rolling", mode="before")
    @classmethod
    def _a_number_of_periods(cls, value: object) -> object:
        if isinstance(value, bool):
            raise ValueError("is how many periods the first fit learns from. Write rolling = 1")
        return value

    @model_validator(mode="after")
    def _one_split(self) -> Self:
        count = len(self.models) + len(self.coverages)
        if not count or not all(self.models):
            raise ValueError("has nothing to compare. List `models`, or `coverages`")
        if count > limits.CANDIDATES:
            raise ValueError(f"compares more than {limits.CANDIDATES} at once. List fewer")
        splits = [key for key in ("holdout", "folds", "rolling") if getattr(self, key) is not None]
        if len(splits) > 1:
            raise ValueError(f"has both {splits[0]} and {splits[1]}. Keep one")
        if isinstance(self.holdout, float) and not 0 < self.holdout < 1:
            raise ValueError("needs a holdout between 0 and 1. Write 20% as 0.2")
        for key in ("seed", "keep_together"):
            if key in self.model_fields_set and not self.is_random:
                raise ValueError(f"draws nothing at random, so `{key}` has no effect. Remove it")
        return self
