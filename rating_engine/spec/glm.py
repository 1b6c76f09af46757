"""The keys of a model that only GLMs read."""

from typing import Literal

from pydantic import Field

from rating_engine.spec.section import Section, TweediePower

FamilyName = Literal[
    "poisson",
    "quasi_poisson",
    "negative_binomial",
    "zero_inflated_poisson",
    "bernoulli",
    "gamma",
    "inverse_gaussian",
    "gaussian",
    "tweedie",
    "beta",
]
LinkName = Literal["log", "identity", "logit", "probit", "inverse", "inverse_square"]


class GlmKeys(Section):
    family: FamilyName | None = None
    link: LinkName | None = None
    power: TweediePower | None = None
    max_iterations: int | None = Field(default=None, strict=True, ge=1, le=100_000)
