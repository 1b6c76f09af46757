"""The keys of a model that only GLMs read."""

from typing import Literal

from pydantic import Field

from rating_engine.spec.section import Section

FamilyName = Literal["poisson", "gamma"]
LinkName = Literal["log", "identity", "inverse", "inverse_square"]


class GlmKeys(Section):
    family: FamilyName | None = None
    link: LinkName | None = None
    max_iterations: int | None = Field(default=None, ge=1, le=100_000)
