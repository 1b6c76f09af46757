"""Checks what each section of the spec says about the others."""

from rating_engine.errors import listed
from rating_engine.spec.models import (
    COUNT_RESPONSES,
    MOST_FACTORS_IN_A_TERM,
    counts_and_costs,
    split_term,
)
from rating_engine.spec.root import Spec


def check(spec: Spec) -> None:
    _check_experience(spec)
    for name, coverage in spec.coverages.items():
        spec.require(f"coverages.{name}.models", coverage.models, spec.models, "model")
    # In this order, since each check follows references that the earlier ones have passed.
    for names, check_one in (
        (spec.models, _check_model),
        (spec.coverages, _check_models_of),
        (spec.deductibles, _check_table),
        (spec.bonus_malus, _check_system),
        (spec.coverages, _check_deductible_of),
        (spec.coverages, _check_scale_of),
        (spec.selection, _check_selection),
        (spec.comparisons, _check_comparison),
        (spec.adjustments, _check_adjustment),
    ):
        for name in names:
            check_one(spec, name)
    _check_costs(spec)
    spec.require("diagnostics.models", spec.diagnostics.models or (), spec.models, "model")


def _check_experience(spec: Spec) -> None:
    if spec.claims and not (spec.policies and spec.policies.id):
        raise spec.error("[claims] needs policies.id to match its claims to. Add it.")
    for pair in spec.tables.two_way or ():
        spec.require("tables.two_way", split_term(pair), spec.factors, "factor")
        if len(split_term(pair)) != 2:
            raise spec.error(f'tables.two_way has "{pair}". Write each pair as "a:b".')
    for name in spec.sample.strata if spec.sample else ():
        spec.require("sample.strata", [name], spec.factors, "factor")
        if spec.factors[name].numeric:
            raise spec.error(f'sample.strata has "{name}", which is numeric. Use a banded factor.')


def _check_model(spec: Spec, name: str) -> None:
    key, model = f"models.{name}", spec.models[name]
    spec.require(f"{key}.terms", model.factor_names, spec.factors, "factor")
    if problem := model.trend_problem(model.factor_names, spec.factors, spec.policies):
        raise spec.error(f"{key}.{problem}")
    for unsuited in model.judgement_problems(model.all_terms, spec.factors):
        raise spec.error(f"{key}.{unsuited}")
    spec.require(f"{key}.coverage", filter(None, [model.coverage]), spec.coverages, "coverage")


def _check_models_of(spec: Spec, name: str) -> None:
    coverage = spec.coverages[name]
    responses = [spec.models[model].response for model in coverage.models]
    if max(counts_and_costs(responses)) > 1:
        raise spec.error(
            f"coverages.{name}.models multiplies {' by '.join(responses)}, which is not a "
            "pure premium. List one model of claim numbers and one of their cost, or one "
            "model of the pure premium."
        )
    spec.check_claimants(f"coverages.{name}.models", coverage.models)
    for model in coverage.models:
        if spec.rows_of(model) != coverage.rows:
            raise spec.error(
                f'coverages.{name} uses the model "{model}", which is fitted on the claims '
                "of another coverage. Give each coverage its own models."
            )


def _check_table(spec: Spec, name: str) -> None:
    key, table = f"deductibles.{name}", spec.deductibles[name]
    spec.require(f"{key}.coverage", filter(None, [table.coverage]), spec.coverages, "coverage")
    spec.require(f"{key}.by", filter(None, [table.by]), spec.factors, "factor")
    if table.by and spec.factors[table.by].numeric:
        raise spec.error(f"{key}.by names a numeric factor, which has no levels. Give it bands.")
    if not (table.mean or spec.policies):
        raise spec.error(f"{key} has no claims to fit. Add [policies], or give mean and std_dev.")


def _check_system(spec: Spec, name: str) -> None:
    key, system = f"bonus_malus.{name}", spec.bonus_malus[name]
    model = system.structure.model
    spec.require(f"{key}.coverage", filter(None, [system.coverage]), spec.coverages, "coverage")
    spec.require(f"{key}.structure.model", filter(None, [model]), spec.models, "model")
    if model and spec.models[model].response != "frequency":
        raise spec.error(f'{key}.structure.model names "{model}". Name a model of frequency.')
    if system.coverage and spec.own_coverage(system.coverage) != spec.coverage_of_system(name):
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
    if has_terms and spec.coverage_of_deductible(choice.table) != spec.own_coverage(name):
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


def _check_selection(spec: Spec, model: str) -> None:
    key, selection = f"selection.{model}", spec.selection[model]
    spec.require(f"[{key}]", [model], spec.models, "model")
    searched = set(spec.models[model].factor_names)
    for setting, terms in (("keep", selection.keep), ("consider", selection.consider)):
        for term in map(split_term, terms):
            spec.require(f"{key}.{setting}", term, spec.factors, "factor")
            searched.update(term)
            if len(term) > MOST_FACTORS_IN_A_TERM:
                raise spec.error(f"{key}.{setting} crosses {len(term)} factors. Cross fewer.")
    for setting, names in (("merge", selection.merge or []), ("ordered", selection.ordered)):
        spec.require(f"{key}.{setting}", names, spec.factors, "factor")
        if others := [name for name in names if name not in searched]:
            raise spec.error(
                f'{key}.{setting} names "{others[0]}", which is not searched. Add it to the '
                "model's terms, or to `consider`."
            )


def _check_comparison(spec: Spec, name: str) -> None:
    key, comparison = f"comparisons.{name}", spec.comparisons[name]
    models = [model for candidate in comparison.models for model in candidate]
    spec.require(f"{key}.models", models, spec.models, "model")
    spec.require(f"{key}.coverages", comparison.coverages, spec.priced_coverages, "coverage")
    spec.require(f"{key}.factors", comparison.factors or (), spec.factors, "factor")


def _check_adjustment(spec: Spec, name: str) -> None:
    if name in spec.models:
        raise spec.error(f"adjustments.{name} has the name of a model. Rename one of them.")
    if spec.priced_coverages:
        coverages = spec.adjustments[name].coverages or ()
        spec.require(f"adjustments.{name}.coverages", coverages, spec.priced_coverages, "coverage")


def _check_costs(spec: Spec) -> None:
    spec.require("costs.coverages", spec.costs.coverages, spec.coverages, "coverage")
    for name in spec.costs.coverages:
        if not spec.coverages[name].has_own_experience:
            raise spec.error(
                f"costs.coverages.{name} treats claims that coverages.{name} shares with the whole "
                "experience. Move its keys to [costs], or give the coverage its own `claims`."
            )
    for name, table in spec.deductibles.items():
        if table.total_inflation and not table.mean:
            key = f"deductibles.{name}.total_inflation"
            _refuse_twice(spec, key, spec.coverage_of_deductible(name))
    for name, model in spec.models.items():
        # A trend term fitted to inflated claims finds only what is left, so it may stay.
        if model.inflation and model.response not in COUNT_RESPONSES:
            _refuse_twice(spec, f"models.{name}.inflation", spec.coverage_of(name))


def _refuse_twice(spec: Spec, key: str, coverage: str | None) -> None:
    if spec.costs.of(coverage).inflates:
        raise spec.error(
            f"{key} carries forward claims that [{spec.costs.key_of(coverage)}] has already "
            "inflated, which would count inflation twice. Keep one."
        )
