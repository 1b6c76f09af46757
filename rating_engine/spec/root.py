"""The whole spec, and the references between its sections."""

import hashlib
import json
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from rating_engine import limits
from rating_engine.errors import InputError, suggest
from rating_engine.spec import costs, scales
from rating_engine.spec.bonus_malus import BonusMalusSpec
from rating_engine.spec.comparisons import ComparisonSpec
from rating_engine.spec.connection import ConnectionKeys
from rating_engine.spec.deductibles import DeductibleSpec
from rating_engine.spec.diagnostics import DiagnosticsSpec
from rating_engine.spec.experience import (
    ClaimsSpec,
    CostsSpec,
    IndexSpec,
    IndicationSpec,
    PoliciesSpec,
    SampleSpec,
    TablesSpec,
)
from rating_engine.spec.factors import FactorSpec
from rating_engine.spec.models import ModelSpec, split_term
from rating_engine.spec.pricing import (
    AdjustmentSpec,
    BookSpec,
    CoverageSpec,
    PricingSpec,
    RerateSpec,
)
from rating_engine.spec.selection import SelectionSpec

_COUNTS = {"frequency", "occurrence", "pure_premium"}
_COSTS = {"severity", "damage_ratio", "pure_premium"}
_ROWS = {"holds", "claims", "claim_count", "claim_amount"}


class Spec(ConnectionKeys):
    # Sections put off building their validators, because this one takes them all in.
    model_config = ConfigDict(defer_build=False)

    policies: PoliciesSpec | None = None
    claims: ClaimsSpec | None = None
    costs: CostsSpec = Field(default={}, validate_default=True)
    sample: SampleSpec | None = None
    indices: dict[str, IndexSpec] = Field(default_factory=dict, max_length=limits.INDICES)
    indication: IndicationSpec | None = None
    book: BookSpec = Field(default={}, validate_default=True)
    factors: dict[str, FactorSpec] = Field(default_factory=dict, max_length=limits.FACTORS)
    tables: TablesSpec = Field(default={}, validate_default=True)
    models: dict[str, ModelSpec] = Field(default_factory=dict)
    selection: dict[str, SelectionSpec] = Field(default_factory=dict)
    diagnostics: DiagnosticsSpec = Field(default={}, validate_default=True)
    deductibles: dict[str, DeductibleSpec] = Field(default_factory=dict)
    bonus_malus: dict[str, BonusMalusSpec] = Field(default_factory=dict)
    coverages: dict[str, CoverageSpec] = Field(default_factory=dict)
    comparisons: dict[str, ComparisonSpec] = Field(default_factory=dict)
    adjustments: dict[str, AdjustmentSpec] = Field(default_factory=dict)
    pricing: PricingSpec = Field(default={}, validate_default=True)
    rerate: RerateSpec = Field(default={}, validate_default=True)

    _path: Path = PrivateAttr()

    @property
    def path(self) -> Path:
        return self._path

    def resolve(self, path: str) -> Path:
        """A path as the spec wrote it, made absolute."""
        return self._path.parent / Path(path).expanduser()

    def error(self, message: str) -> InputError:
        return InputError(f"{self._path.name}: {message}")

    def require(self, key: str, names: Iterable[str], known: Collection[str], kind: str) -> None:
        """Refuse a reference to a factor, model or coverage that is not declared."""
        for name in names:
            if name not in known:
                raise self.error(
                    f'{key} names "{name}", which is not a declared {kind}. {suggest(name, known)}'
                )

    @property
    def priced_coverages(self) -> dict[str, CoverageSpec]:
        """The declared coverages, or one named "total" if the models make one pure premium."""
        if self.coverages:
            return self.coverages
        responses = [model.response for model in self.models.values()]
        if self.is_pure_premium(responses, bool(self.policies and self.policies.sum_insured)):
            return {"total": CoverageSpec(models=list(self.models))}
        return {}

    @staticmethod
    def is_pure_premium(responses: Sequence[str], has_sum_insured: bool) -> bool:
        """Whether models of these responses multiply to a cost per year of exposure."""
        is_total_loss = has_sum_insured and list(responses) == ["occurrence"]
        counts, costs = (sum(r in kind for r in responses) for kind in (_COUNTS, _COSTS))
        return is_total_loss or counts == costs == 1

    def coverage_of(self, model: str) -> str | None:
        """The coverage whose policies and claims a model is fitted on. None means all."""
        users = [name for name, coverage in self.coverages.items() if model in coverage.models]
        name = self.models[model].coverage or next(iter(users), None)
        return name if name and self.coverages[name].has_own_experience else None

    def rows_of(self, model: str) -> dict[str, Any]:
        """The keys that say which policies and claims a model is fitted on."""
        coverage = self.coverages.get(self.coverage_of(model) or "", CoverageSpec())
        return coverage.model_dump(include=_ROWS)

    def fingerprint(self, **include: Any) -> str:
        """A digest of the named sections, such as `factors=True` or `models={"frequency"}`."""
        content = self.model_dump(mode="json", include=include, exclude_defaults=True)
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:16]

    def model_fingerprint(self, name: str) -> str:
        """A digest of every key that can change a model's fit."""
        return self.fingerprint(
            policies=True,
            claims=True,
            costs=True,
            **{"sample": True} if self.sample and self.sample.fit else {},
            factors=True,
            models={name},
            coverages={
                other: _ROWS for other in self.coverages if self.coverages[other].has_own_experience
            },
        )

    @property
    def tariff_fingerprint(self) -> str:
        """A digest of every key that can change the draft."""
        operational = {*ConnectionKeys.model_fields, "book", "rerate", "tables"}
        operational |= {"comparisons", "indices", "indication"}
        if not (self.sample and self.sample.fit):
            operational.add("sample")
        operational |= {"selection", "diagnostics"}
        sections = dict.fromkeys(set(type(self).model_fields) - operational, True)
        return self.fingerprint(**sections, book=self.book.pricing_keys(self.pricing))

    @model_validator(mode="after")
    def _plain_factor_names(self) -> Self:
        for name in [*self.factors, *self.adjustments]:
            if ":" in name or name != name.strip() or name.lower() in {"", "intercept"}:
                raise ValueError(
                    f'A factor cannot be named "{name}". Give it a name with no colon or outer '
                    "spaces, and put the column's name in expr"
                )
        return self

    def check_references(self) -> None:
        if self.claims and not (self.policies and self.policies.id):
            raise self.error("[claims] needs policies.id to match its claims to. Add it.")
        for pair in self.tables.two_way or ():
            self.require("tables.two_way", split_term(pair), self.factors, "factor")
            if len(split_term(pair)) != 2:
                raise self.error(f'tables.two_way has "{pair}". Write each pair as "a:b".')
        for name, model in self.models.items():
            self.require(f"models.{name}.terms", model.factor_names, self.factors, "factor")
            if problem := model.trend_problem(model.factor_names, self.factors, self.policies):
                raise self.error(f"models.{name}.{problem}")
            for unsuited in model.judgement_problems(model.all_terms, self.factors):
                raise self.error(f"models.{name}.{unsuited}")
            if model.coverage:
                key = f"models.{name}.coverage"
                self.require(key, [model.coverage], self.coverages, "coverage")
        for name, coverage in self.coverages.items():
            self.require(f"coverages.{name}.models", coverage.models, self.models, "model")
        for name in self.coverages:
            self._check_coverage(name)
        scales.check_references(self)
        costs.check_references(self)
        self.require("diagnostics.models", self.diagnostics.models or (), self.models, "model")
        for name, selection in self.selection.items():
            selection.check_references(self, name)
        for name, comparison in self.comparisons.items():
            key, models = f"comparisons.{name}", [m for each in comparison.models for m in each]
            self.require(f"{key}.models", models, self.models, "model")
            self.require(
                f"{key}.coverages", comparison.coverages, self.priced_coverages, "coverage"
            )
            self.require(f"{key}.factors", comparison.factors or (), self.factors, "factor")
        for name, adjustment in self.adjustments.items():
            if name in self.models:
                raise self.error(f"adjustments.{name} has the name of a model. Rename one of them.")
            if self.priced_coverages:
                key = f"adjustments.{name}.coverages"
                self.require(key, adjustment.coverages or (), self.priced_coverages, "coverage")

    def check_claimants(self, key: str, names: Sequence[str]) -> None:
        models = [self.models[name] for name in names]
        if any(m.per == "claimant" for m in models) and any(
            m.response == "frequency" for m in models
        ):
            raise self.error(
                f"{key} multiplies a number of claims by a cost per claimant, which counts a "
                'second claim twice. Use response = "occurrence", or remove `per`.'
            )

    def _check_coverage(self, name: str) -> None:
        coverage = self.coverages[name]
        responses = [self.models[model].response for model in coverage.models]
        if max(sum(r in kind for r in responses) for kind in (_COUNTS, _COSTS)) > 1:
            raise self.error(
                f"coverages.{name}.models multiplies {' by '.join(responses)}, which is not a "
                "pure premium. List one model of claim numbers and one of their cost, or one "
                "model of the pure premium."
            )
        self.check_claimants(f"coverages.{name}.models", coverage.models)
        for model in coverage.models:
            if self.rows_of(model) != coverage.model_dump(include=_ROWS):
                raise self.error(
                    f'coverages.{name} uses the model "{model}", which is fitted on the claims '
                    "of another coverage. Give each coverage its own models."
                )
