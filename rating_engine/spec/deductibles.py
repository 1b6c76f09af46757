"""[deductibles.NAME], and the `deductible` of a coverage."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from rating_engine import limits
from rating_engine.spec.section import Inflation, Number, Section, Text

Amount = Annotated[float, Field(strict=True, ge=0, le=1e15)]
Percentage = Annotated[float, Field(strict=True, ge=0, le=100)]

_ABOUT_THE_CLAIMS = ("fit", "by", "coverage", "net_of", "recorded_above", "capped_at")


class DeductibleSpec(Section):
    amounts: list[Amount] = Field(default_factory=list, max_length=limits.DEDUCTIBLES)
    percentages: list[Percentage] = Field(default_factory=list, max_length=limits.DEDUCTIBLES)
    minimum: Amount = 0
    kind: Literal["ordinary", "franchise"] = "ordinary"
    limit: Number | None = Field(default=None, gt=0)
    # From the claims recorded to those being priced, where other sections give a yearly rate.
    total_inflation: Inflation = 0
    curve: Literal["lognormal", "gamma", "empirical"] = "lognormal"
    fit: Literal["likelihood", "moments"] = "likelihood"
    formula: Literal["exact", "reina_sans"] = "exact"
    by: Text | None = None
    coverage: Text | None = None
    net_of: Text | None = None
    recorded_above: Text | None = None
    capped_at: Text | None = None
    mean: Number | None = Field(default=None, ge=1e-6, le=1e15)
    std_dev: Number | None = Field(default=None, ge=1e-6, le=1e15)

    @property
    def deductibles(self) -> list[float]:
        """The amounts or the percentages, lowest first."""
        return sorted(self.amounts or self.percentages)

    @model_validator(mode="after")
    def _one_list(self) -> Self:
        if bool(self.amounts) == bool(self.percentages):
            raise ValueError("needs either amounts or percentages, such as amounts = [250, 500]")
        if len(set(self.deductibles)) < len(self.deductibles):
            raise ValueError("lists a deductible twice. List each once")
        if self.minimum and not self.percentages:
            raise ValueError("has a minimum, which only applies to percentages. Remove it")
        return self

    @model_validator(mode="after")
    def _one_curve(self) -> Self:
        if (self.mean is None) != (self.std_dev is None):
            raise ValueError("needs both mean and std_dev, or neither to fit them to the claims")
        if self.mean is not None:
            unused = [key for key in _ABOUT_THE_CLAIMS if key in self.model_fields_set]
            unused += ["percentages"] * bool(self.percentages)
            unused += ['curve = "empirical"'] * (self.curve == "empirical")
            if unused:
                raise ValueError(
                    f"has {unused[0]}, which needs claims, and a given mean and std_dev, which "
                    "replace them. Remove one or the other"
                )
        if self.net_of and self.recorded_above:
            raise ValueError("has both net_of and recorded_above. Keep one")
        plain = self.kind == "ordinary" and not self.limit and self.curve == "lognormal"
        if self.formula == "reina_sans" and not plain:
            raise ValueError(
                'has formula = "reina_sans", which only covers an ordinary deductible on a '
                "lognormal with no limit. Remove `formula`"
            )
        return self


class CoverageDeductibleSpec(Section):
    table: Text
    column: Text
