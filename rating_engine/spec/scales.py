"""What deductibles and bonus-malus systems refer to in the rest of the spec."""

from __future__ import annotations

from typing import TYPE_CHECKING

from rating_engine.errors import listed

if TYPE_CHECKING:
    from rating_engine.spec.root import Spec


def coverage_of_deductible(spec: Spec, name: str) -> str | None:
    """The coverage whose claims a table is fitted on. None means all."""
    users = (n for n, c in spec.coverages.items() if c.deductible and c.deductible.table == name)
    return _own(spec, spec.deductibles[name].coverage or next(users, None))


def coverage_of_system(spec: Spec, name: str) -> str | None:
    """The coverage whose claims move a policy. None means all."""
    system = spec.bonus_malus[name]
    model = system.structure.model
    return spec.coverage_of(model) if model else _own(spec, system.coverage)


def _own(spec: Spec, coverage: str | None) -> str | None:
    return coverage if coverage and spec.coverages[coverage].has_own_experience else None


def check_references(spec: Spec) -> None:
    for name in spec.deductibles:
        _check_table(spec, name)
    for name in spec.bonus_malus:
        _check_system(spec, name)
    for name in spec.coverages:
        _check_deductible_of(spec, name)
        _check_scale_of(spec, name)


def _require(spec: Spec, key: str, name: str | None, kind: str) -> None:
    spec.require(key, filter(None, [name]), getattr(spec, f"{kind}s"), kind)


def _check_table(spec: Spec, name: str) -> None:
    key, table = f"deductibles.{name}", spec.deductibles[name]
    _require(spec, f"{key}.coverage", table.coverage, "coverage")
    _require(spec, f"{key}.by", table.by, "factor")
    if table.by and spec.factors[table.by].numeric:
        raise spec.error(f"{key}.by names a numeric factor, which has no levels. Give it bands.")
    if not (table.mean or spec.policies):
        raise spec.error(f"{key} has no claims to fit. Add [policies], or give mean and std_dev.")


def _check_system(spec: Spec, name: str) -> None:
    key, system = f"bonus_malus.{name}", spec.bonus_malus[name]
    model = system.structure.model
    _require(spec, f"{key}.coverage", system.coverage, "coverage")
    _require(spec, f"{key}.structure.model", model, "model")
    if model and spec.models[model].response != "frequency":
        raise spec.error(f'{key}.structure.model names "{model}". Name a model of frequency.')
    if system.coverage and _own(spec, system.coverage) != coverage_of_system(spec, name):
        raise spec.error(
            f'{key}.coverage is not the one that "{model}" is fitted on. Remove it: the '
            "model's claims are the ones that move a policy."
        )
    if not (system.structure.frequencies or system.structure.mean or spec.policies):
        raise spec.error(
            f"{key} has no policies to fit its structure to. Add [policies], or give "
            "structure = { frequencies = [...], weights = [...] }."
        )


def _check_deductible_of(spec: Spec, name: str) -> None:
    if not (choice := spec.coverages[name].deductible):
        return
    key = f"coverages.{name}.deductible"
    spec.require(f"{key}.table", [choice.table], spec.deductibles, "table of deductibles")
    table = spec.deductibles[choice.table]
    has_terms = table.net_of or table.recorded_above or table.capped_at
    if has_terms and coverage_of_deductible(spec, choice.table) != _own(spec, name):
        raise spec.error(
            f"{key} takes a table that allows for the terms in force on another coverage's "
            "claims. Give each coverage its own table."
        )


def _check_scale_of(spec: Spec, name: str) -> None:
    if not (choice := spec.coverages[name].bonus_malus):
        return
    key = f"coverages.{name}.bonus_malus"
    spec.require(f"{key}.system", [choice.system], spec.bonus_malus, "bonus-malus system")
    system = spec.bonus_malus[choice.system]
    if choice.method:
        spec.require(f"{key}.method", [choice.method], system.methods, "scale")
    elif len(system.methods) > 1:
        raise spec.error(f"{key}.method is missing. Choose from {listed(system.methods, 30)}.")
    if not (choice.column or system.column):
        raise spec.error(f"{key}.column is missing. Name the column of the policy's class.")
