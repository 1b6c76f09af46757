"""[coverages.NAME], [adjustments.NAME], [pricing], [book] and [rerate]."""

from typing import Self

from pydantic import Field, model_validator

from rating_engine.spec.bonus_malus import CoverageBonusMalusSpec
from rating_engine.spec.deductibles import CoverageDeductibleSpec
from rating_engine.spec.factors import LevelsSpec
from rating_engine.spec.files import SourceSpec
from rating_engine.spec.section import LossRatio, Number, Positive, Section, Share, Text, Texts

# The keys that give a coverage policies or claims of its own.
ROW_KEYS = ("holds", "claims", "claim_count", "claim_amount")


class CoverageSpec(Section):
    models: Texts = Field(default_factory=list)
    holds: Text | None = None
    claims: Text | None = None
    claim_count: Text | None = None
    claim_amount: Text | None = None
    deductible: CoverageDeductibleSpec | None = None
    bonus_malus: CoverageBonusMalusSpec | None = None
    fixed_expense: Number = Field(default=0, ge=0)
    variable_expense: Share = 0
    profit: Number = Field(default=0, gt=-1, lt=1)
    minimum_premium: Number = Field(default=0, ge=0)
    tax: Share = 0
    refer: dict[str, Text] = Field(default_factory=dict)

    @property
    def rows(self) -> dict[str, str | None]:
        return {key: getattr(self, key) for key in ROW_KEYS}

    @property
    def has_own_experience(self) -> bool:
        return any(self.rows.values())

    @model_validator(mode="after")
    def _something_left_for_claims(self) -> Self:
        if self.variable_expense + self.profit >= 1:
            raise ValueError(
                "leaves nothing for claims. Keep variable_expense + profit below 1 (0.2 is 20%)"
            )
        return self


class AdjustmentSpec(LevelsSpec):
    """A table of discounts and surcharges."""

    rates: dict[str, Positive] | list[Positive]
    otherwise: Positive | None = None
    coverages: Texts | None = None

    @model_validator(mode="after")
    def _a_rate_for_each_level(self) -> Self:
        if not self.bands:
            if isinstance(self.rates, list):
                raise ValueError("needs rates by level, such as rates = { yes = 0.9, no = 1.0 }")
        elif not isinstance(self.rates, list) or len(self.rates) != len(self.bands) + 1:
            raise ValueError(f"needs a list of {len(self.bands) + 1} rates, one for each band")
        elif self.otherwise is not None:
            raise ValueError("covers every number, so `otherwise` would never apply. Remove it")
        return self

    @model_validator(mode="after")
    def _some_coverage(self) -> Self:
        if self.coverages == []:
            raise ValueError("lists no coverage. Name some, or remove `coverages` to mean all")
        return self


class PricingSpec(Section):
    round_to: Number = Field(default=0.01, ge=0.0001, le=1_000_000)
    max_rise: Number | None = Field(default=None, ge=0)
    max_fall: Share | None = None
    target_total: Number | None = Field(default=None, gt=0)
    target_loss_ratio: LossRatio | None = None
    refer: dict[str, Text] = Field(default_factory=dict)

    @property
    def has_caps(self) -> bool:
        return self.max_rise is not None or self.max_fall is not None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.target_total and self.target_loss_ratio:
            raise ValueError("has both target_total and target_loss_ratio. Keep one")
        if round(self.round_to, 4) != self.round_to:
            raise ValueError("has a round_to with more than 4 decimals. Use a step such as 0.01")
        return self


class BookSpec(SourceSpec):
    id: Texts | None = None
    where: Text | None = None
    start: Text | None = None
    end: Text | None = None
    end_is_covered: bool = False
    term: Text | None = None
    renewal: Text | None = None
    premium: Text | None = None

    def pricing_keys(self, pricing: PricingSpec) -> set[str]:
        """The keys that change the amount of a premium. A target depends on the whole book."""
        keys = {"term", "end", "end_is_covered", *(["start"] if self.end else [])}
        if pricing.target_total or pricing.target_loss_ratio:
            keys |= {"file", "table", "query", "where"}
        return keys | {"premium", "renewal"} if pricing.has_caps else keys

    @model_validator(mode="after")
    def _one_term(self) -> Self:
        if self.end and not self.start:
            raise ValueError("has an end but no start. Add start")
        if self.end_is_covered and not self.end:
            raise ValueError("has end_is_covered but no end. Add end")
        if self.end and self.term:
            raise ValueError("has both end and term. Keep one")
        return self


class RerateSpec(Section):
    max_unpriced: Number = Field(default=0.01, ge=0, le=1)
    keep: int = Field(default=0, strict=True, ge=0, le=1000)
    snapshot: Text | None = None
