"""[factors.NAME]."""

from itertools import pairwise
from typing import Self

from pydantic import Field, model_validator

from rating_engine import limits
from rating_engine.spec.section import Number, Section, Text, Texts


class LevelsSpec(Section):
    """How a raw value becomes a level."""

    expr: Text | None = None
    bands: list[Number] | None = Field(default=None, min_length=1, max_length=limits.LEVELS - 1)
    labels: list[Text] | None = None
    groups: dict[str, Texts] = Field(default_factory=dict)
    missing: Text | None = None

    @model_validator(mode="after")
    def _bands_in_order(self) -> Self:
        if self.bands and self.groups:
            raise ValueError("has both bands and groups. Keep one")
        if any(low >= high for low, high in pairwise(self.bands or ())):
            raise ValueError("has bands that do not rise. List each edge once, lowest first")
        if self.labels is not None:
            if not self.bands:
                raise ValueError("has labels but no bands. Use groups to rename other levels")
            wanted = len(self.bands) + 1
            if not len(set(self.labels)) == len(self.labels) == wanted:
                raise ValueError(f"needs {wanted} different labels, one more than its band edges")
        return self


class FactorSpec(LevelsSpec):
    numeric: bool = False
    base: Text | None = None
    unknown: Text | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if self.numeric and (self.bands or self.groups):
            raise ValueError("is numeric, so it takes no bands or groups. Remove one or the other")
        if self.unknown is not None and (self.numeric or self.bands):
            raise ValueError("covers every number, so `unknown` would never apply. Remove it")
        return self
