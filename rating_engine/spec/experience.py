"""[policies], [claims], [costs], [tables], [indices.NAME], [sample] and [indication]."""

import datetime as dt
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from rating_engine.spec.files import RequiredSourceSpec
from rating_engine.spec.section import (
    Confidence,
    Inflation,
    LossRatio,
    Number,
    Positive,
    Section,
    Seed,
    Text,
    Texts,
)

# The column that dated policies gain, and their period unless the spec names another.
CALENDAR_PERIOD = "calendar_period"


def _as_date(value: object) -> dt.date:
    try:
        return dt.date.fromisoformat(str(value))
    except ValueError:
        raise ValueError(f'is "{value}". Write the date as YYYY-MM-DD') from None


def _date_as_text(value: object) -> object:
    return str(value) if isinstance(value, dt.date) else value


class PoliciesSpec(RequiredSourceSpec):
    id: Texts = Field(default_factory=list)
    exposure: Text | None = None
    claim_count: Text | None = None
    claim_amount: Text | None = None
    period: Text | None = None
    premium: Text | None = None
    sum_insured: Text | None = None
    where: Text | None = None
    reject: dict[str, Text] = Field(default_factory=dict)
    start: Text | None = None
    end: Text | None = None
    end_is_covered: bool = False
    cancelled: Text | None = None
    evaluation_date: Annotated[dt.date, BeforeValidator(_as_date)] | None = None
    split: Literal["year", "quarter", "month"] | None = None

    @model_validator(mode="before")
    @classmethod
    def _dates_give_the_period(cls, keys: Any) -> Any:
        is_dated = isinstance(keys, dict) and keys.get("start")
        return {"period": CALENDAR_PERIOD, **keys} if is_dated else keys

    @model_validator(mode="after")
    def _dates_or_exposure(self) -> Self:
        if not self.start:
            for key in ("end", "end_is_covered", "cancelled", "evaluation_date", "split"):
                if getattr(self, key):
                    raise ValueError(f"has {key} but no start. Add start")
        elif self.exposure:
            raise ValueError("has both exposure and start, and dates give the exposure. Keep one")
        elif not self.evaluation_date:
            raise ValueError(
                "has start but no evaluation_date, so cover that has not run yet would count as "
                "free of claims. Add the last day that the claims cover, such as "
                "evaluation_date = 2024-12-31"
            )
        return self


class ClaimsSpec(RequiredSourceSpec):
    policy: Texts
    amount: Text
    period: Text | None = None
    date: Text | None = None
    where: Text | None = None
    reject: dict[str, Text] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_way_to_a_row(self) -> Self:
        if self.date and self.period:
            raise ValueError("has both date and period, and the date finds the period. Keep one")
        return self


class CostLevelSpec(Section):
    """From the cost recorded to the cost modelled."""

    development: dict[str, Positive] = Field(default_factory=dict)
    inflation: Inflation | None = None
    index: dict[str, Positive] = Field(default_factory=dict)
    inflate_to: Annotated[Text, BeforeValidator(_date_as_text)] | None = None
    cap: Positive | None = None
    cap_quantile: Number | None = Field(default=None, ge=0.5, lt=1)

    @property
    def inflates(self) -> bool:
        return self.inflation is not None or bool(self.index)

    @model_validator(mode="after")
    def _one_of_each(self) -> Self:
        if self.cap and self.cap_quantile:
            raise ValueError("has both cap and cap_quantile. Keep one")
        if self.inflation is not None and self.index:
            raise ValueError("has both inflation and index, which would inflate twice. Keep one")
        if self.inflates and not self.inflate_to:
            raise ValueError(
                "does not say what to inflate to. Add the period in which the claims being "
                "priced will happen, such as inflate_to = 2026"
            )
        if self.inflate_to and not self.inflates:
            raise ValueError("has inflate_to but no inflation or index. Add one")
        return self


class CostsSpec(CostLevelSpec):
    recoveries: Literal["reject", "credit"] = "reject"
    nil_claims: Literal["reject", "count"] = "reject"
    coverages: dict[str, CostLevelSpec] = Field(default_factory=dict)

    @property
    def is_declared(self) -> bool:
        fields = type(self).model_fields.items()
        return any(getattr(self, n) != f.get_default(call_default_factory=True) for n, f in fields)

    def of(self, coverage: str | None) -> CostLevelSpec:
        """A coverage's own section replaces the development, inflation and cap of [costs]."""
        return self.coverages.get(coverage or "", self)

    def key_of(self, coverage: str | None) -> str:
        return f"costs.coverages.{coverage}" if coverage in self.coverages else "costs"


class TablesSpec(Section):
    two_way: Texts | None = None
    confidence: Confidence = 0.95


class IndexSpec(Section):
    numerator: Text
    denominator: Text = "exposure"
    per: Positive = 1


class SampleSpec(Section):
    precision: Number = Field(default=0.05, gt=0, lt=1)
    confidence: Confidence = 0.95
    measure: Literal["frequency", "pure_premium"] | None = None
    size: int | None = Field(default=None, ge=1, strict=True)
    strata: Texts = Field(default_factory=list)
    seed: Seed = 1
    fit: bool = False

    @model_validator(mode="after")
    def _one_size(self) -> Self:
        if self.size and "precision" in self.model_fields_set:
            raise ValueError("has both size and precision, and each decides the other. Keep one")
        return self


class IndicationSpec(Section):
    target_loss_ratio: LossRatio
    premium: Text | None = None
    version: int | None = Field(default=None, ge=1, strict=True)

    @model_validator(mode="after")
    def _one_set_of_rates(self) -> Self:
        if self.premium and self.version:
            raise ValueError("has both premium and version to give the current rates. Keep one")
        return self
