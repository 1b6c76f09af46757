"""The keys that carry a model of any method to the period being priced."""

from collections.abc import Collection, Mapping
from typing import Self

from pydantic import model_validator

from rating_engine.errors import suggest
from rating_engine.spec.experience import PoliciesSpec
from rating_engine.spec.factors import FactorSpec
from rating_engine.spec.section import Inflation, Number, Section, Text


class TrendKeys(Section):
    trend: Text | None = None
    inflation: Inflation | None = None
    trend_to: Number | None = None

    @property
    def is_trended(self) -> bool:
        return self.trend is not None or self.inflation is not None

    def trend_problem(
        self,
        used: Collection[str],
        factors: Mapping[str, FactorSpec],
        policies: PoliciesSpec | None,
    ) -> str | None:
        """What the rest of the spec lacks, as a sentence that starts with the key."""
        if self.inflation is not None and not (policies and policies.period):
            return "inflation needs to know each row's year. Add policies.period."
        if self.trend is None:
            return None
        named = f'trend names "{self.trend}", which is not'
        if self.trend not in factors:
            return (
                f"{named} a declared factor. {suggest(self.trend, factors)} For a yearly rate, "
                "write inflation = 0.05."
            )
        if not factors[self.trend].numeric:
            return f"{named} numeric. Give that factor numeric = true."
        return None if self.trend in used else f"{named} among the model's terms. Add it to them."

    @model_validator(mode="after")
    def _one_way_forward(self) -> Self:
        if self.trend is not None and self.inflation is not None:
            raise ValueError("has both trend and inflation, which would count twice. Keep one")
        if self.trend_to is not None and not self.is_trended:
            raise ValueError("has trend_to, but nothing to carry it there. Add trend or inflation")
        return self
