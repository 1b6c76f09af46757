"""The whole spec, and what follows from several of its sections together."""

import glob
import hashlib
import json
from collections.abc import Collection, Iterable, Sequence
from pathlib import Path
from typing import Any, Self

from pydantic import ConfigDict, Field, PrivateAttr, model_validator

from rating_engine import limits
from rating_engine.errors import InputError, suggest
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
from rating_engine.spec.models import ModelSpec, counts_and_costs
from rating_engine.spec.pricing import (
    ROW_KEYS,
    AdjustmentSpec,
    BookSpec,
    CoverageSpec,
    PricingSpec,
    RerateSpec,
)
from rating_engine.spec.selection import SelectionSpec

# The sections that never change a price.
_NOT_IN_A_TARIFF = {
    *ConnectionKeys.model_fields,
    *("tables", "indices", "indication", "selection", "diagnostics", "comparisons", "rerate"),
}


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

    def matches(self, pattern: str) -> list[Path]:
        """What a path or a pattern names, in order. A path wins, since a name may hold a `[`."""
        if (path := self.resolve(pattern)).exists():
            return [path]
        folder = self._path.parent
        found = glob.glob(str(Path(pattern).expanduser()), root_dir=folder, recursive=True)
        # Excel keeps a ~$ file beside each open workbook.
        return [folder / name for name in sorted(found) if not Path(name).name.startswith("~$")]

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
        return is_total_loss or counts_and_costs(responses) == (1, 1)

    def own_coverage(self, name: str | None) -> str | None:
        """The coverage if it has policies or claims of its own, or else None, which means all."""
        return name if name and self.coverages[name].has_own_experience else None

    def coverage_of(self, model: str) -> str | None:
        """The coverage whose policies and claims a model is fitted on. None means all."""
        users = (name for name, coverage in self.coverages.items() if model in coverage.models)
        return self.own_coverage(self.models[model].coverage or next(users, None))

    def coverage_of_deductible(self, table: str) -> str | None:
        """The coverage whose claims a table is fitted on. None means all."""
        users = (
            name
            for name, coverage in self.coverages.items()
            if coverage.deductible and coverage.deductible.table == table
        )
        return self.own_coverage(self.deductibles[table].coverage or next(users, None))

    def coverage_of_system(self, name: str) -> str | None:
        """The coverage whose claims move a policy between classes. None means all."""
        system = self.bonus_malus[name]
        model = system.structure.model
        return self.coverage_of(model) if model else self.own_coverage(system.coverage)

    def rows_of(self, model: str) -> dict[str, Any]:
        """The keys that say which policies and claims a model is fitted on."""
        return self.coverages.get(self.coverage_of(model) or "", CoverageSpec()).rows

    def model_fingerprint(self, name: str) -> str:
        """A digest of every key that can change a model's fit."""
        keys = self._keys(
            policies=True,
            claims=True,
            costs=True,
            sample=self._is_fitted_on_a_sample,
            factors=True,
            models={name},
            coverages={
                other: set(ROW_KEYS) for other in self.coverages if self.own_coverage(other)
            },
        )
        # A coverage claims a model by listing it, which none of those keys shows.
        return _digest({**keys, "fitted_on": self.coverage_of(name)})

    @property
    def tariff_fingerprint(self) -> str:
        """A digest of every key that can change the draft."""
        whole = dict.fromkeys(set(type(self).model_fields) - _NOT_IN_A_TARIFF, True)
        partly = {
            "sample": self._is_fitted_on_a_sample,
            "book": self.book.pricing_keys(self.pricing),
        }
        return _digest(self._keys(**whole | partly))

    @property
    def _is_fitted_on_a_sample(self) -> bool:
        return bool(self.sample and self.sample.fit)

    def _keys(self, **sections: Any) -> dict[str, Any]:
        """Each section is True for all its keys, False for none, or the keys to take."""
        include = {name: keys for name, keys in sections.items() if keys is not False}
        return self.model_dump(mode="json", include=include, exclude_defaults=True)

    @model_validator(mode="before")
    @classmethod
    def _terms_end_alike(cls, sections: Any) -> Any:
        """Unless the book says otherwise, its end dates mean what those of [policies] do."""
        match sections:
            case {"policies": {"end_is_covered": is_covered}, "book": {"end": _} as book}:
                return {**sections, "book": {"end_is_covered": is_covered, **book}}
        return sections

    @model_validator(mode="after")
    def _plain_factor_names(self) -> Self:
        for name in [*self.factors, *self.adjustments]:
            if ":" in name or name != name.strip() or name.lower() in {"", "intercept"}:
                raise ValueError(
                    f'A factor cannot be named "{name}". Give it a name with no colon or outer '
                    "spaces, and put the column's name in expr"
                )
        return self

    def check_claimants(self, key: str, names: Sequence[str]) -> None:
        """Refuse a product of models that counts a policy's second claim twice."""
        models = [self.models[name] for name in names]
        if any(m.per == "claimant" for m in models) and any(
            m.response == "frequency" for m in models
        ):
            raise self.error(
                f"{key} multiplies a number of claims by a cost per claimant, which counts a "
                'second claim twice. Use response = "occurrence", or remove `per`.'
            )


def _digest(keys: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(keys, sort_keys=True).encode()).hexdigest()[:16]
