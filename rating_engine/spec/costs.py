"""The references of [costs] and [sample] to other sections. Nothing may be inflated twice."""

from typing import TYPE_CHECKING

from rating_engine.spec.scales import coverage_of_deductible

if TYPE_CHECKING:
    from rating_engine.spec.root import Spec

# The responses that no cost enters.
COUNT_RESPONSES = ("frequency", "occurrence")


def check_references(spec: "Spec") -> None:
    spec.require("costs.coverages", spec.costs.coverages, spec.coverages, "coverage")
    for name in spec.costs.coverages:
        if not spec.coverages[name].has_own_experience:
            raise spec.error(
                f"costs.coverages.{name} treats claims that coverages.{name} shares with the whole "
                "experience. Move its keys to [costs], or give the coverage its own `claims`."
            )
    for name, table in spec.deductibles.items():
        if table.inflation and not table.mean:
            _refuse_twice(spec, f"deductibles.{name}.inflation", coverage_of_deductible(spec, name))
    for name, model in spec.models.items():
        # A trend term fitted to inflated claims finds only what is left, so it may stay.
        if model.inflation and model.response not in COUNT_RESPONSES:
            _refuse_twice(spec, f"models.{name}.inflation", spec.coverage_of(name))
    for name in spec.sample.strata if spec.sample else ():
        spec.require("sample.strata", [name], spec.factors, "factor")
        if spec.factors[name].numeric:
            raise spec.error(f'sample.strata has "{name}", which is numeric. Use a banded factor.')


def _refuse_twice(spec: "Spec", key: str, coverage: str | None) -> None:
    if spec.costs.of(coverage).inflates:
        raise spec.error(
            f"{key} carries forward claims that [{spec.costs.key_of(coverage)}] has already "
            "inflated, which would count inflation twice. Keep one."
        )
