"""[selection.MODEL]."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from pydantic import Field

from rating_engine.spec.models import MOST_FACTORS_IN_A_TERM, split_term
from rating_engine.spec.section import Number, Section, Texts

if TYPE_CHECKING:
    from rating_engine.spec.root import Spec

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

    def check_references(self, spec: Spec, model: str) -> None:
        key = f"selection.{model}"
        spec.require(f"[{key}]", [model], spec.models, "model")
        searched = set(spec.models[model].factor_names)
        for setting, terms in (("keep", self.keep), ("consider", self.consider)):
            for term in map(split_term, terms):
                spec.require(f"{key}.{setting}", term, spec.factors, "factor")
                searched.update(term)
                if len(term) > MOST_FACTORS_IN_A_TERM:
                    raise spec.error(f"{key}.{setting} crosses {len(term)} factors. Cross fewer.")
        for setting, names in (("merge", self.merge or []), ("ordered", self.ordered)):
            spec.require(f"{key}.{setting}", names, spec.factors, "factor")
            if others := [name for name in names if name not in searched]:
                raise spec.error(
                    f'{key}.{setting} names "{others[0]}", which is not searched. Add it to the '
                    "model's terms, or to `consider`."
                )
