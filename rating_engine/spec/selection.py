"""[selection.MODEL]."""

from typing import Literal

from pydantic import Field

from rating_engine.spec.section import Number, Section, Texts

Criterion = Literal["aic", "bic"]


class SelectionSpec(Section):
    criterion: Criterion = "aic"
    search: Literal["stepwise", "exhaustive"] | None = None
    keep: Texts = Field(default_factory=list)
    consider: Texts = Field(default_factory=list)
    interactions: int = Field(default=1, strict=True, ge=1, le=3)
    merge: Texts | None = None
    ordered: Texts = Field(default_factory=list)
    significance: Number = Field(default=0.05, gt=0, le=1)
    min_exposure: Number = Field(default=0, ge=0)
