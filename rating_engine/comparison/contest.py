"""Who takes part in a comparison, and what they all predict."""

from collections.abc import Sequence
from dataclasses import dataclass

from rating_engine.errors import InputError
from rating_engine.spec import Spec
from rating_engine.spec.comparisons import ComparisonSpec

# The response of a severity that is per claimant, which is not that of one per claim.
_CLAIMANT_COST = "cost_per_claimant"


@dataclass(frozen=True)
class Candidate:
    """It predicts the product of its models, times the sum insured if they are per unit of it."""

    name: str
    models: Sequence[str]
    response: str
    per_unit: bool = False


@dataclass(frozen=True)
class Contest:
    spec: Spec
    name: str
    section: ComparisonSpec
    candidates: Sequence[Candidate]

    @property
    def key(self) -> str:
        return f"comparisons.{self.name}"

    @property
    def response(self) -> str:
        return self.candidates[0].response

    @property
    def models(self) -> list[str]:
        return list(dict.fromkeys(name for each in self.candidates for name in each.models))

    @property
    def coverage(self) -> str | None:
        """Whose policies and claims are tested on."""
        return self.spec.coverage_of(self.models[0])

    @property
    def factors(self) -> list[str]:
        """Those that make the cells, and that balance is shown by."""
        names = self.section.factors
        if names is None:
            names = [name for model in self.models for name in self.spec.models[model].factor_names]
        return [name for name in dict.fromkeys(names) if not self.spec.factors[name].numeric]

    def error(self, message: str) -> InputError:
        return self.spec.error(f"{self.key} {message}")


def declared(spec: Spec) -> list[Contest]:
    return [_contest(spec, name, section) for name, section in spec.comparisons.items()]


def by_response(spec: Spec) -> list[Contest]:
    """For a spec that declares none: the models that predict the same thing, against each other."""
    groups: dict[str, list[list[str]]] = {}
    for name in spec.models:
        parts = spec.coverage_of(name), _response(spec, name)
        groups.setdefault("_".join(filter(None, parts)), []).append([name])
    return [
        _contest(spec, name, ComparisonSpec.model_construct(models=models))
        for name, models in groups.items()
    ]


def _response(spec: Spec, name: str) -> str:
    return _CLAIMANT_COST if spec.models[name].per == "claimant" else spec.models[name].response


def _contest(spec: Spec, name: str, section: ComparisonSpec) -> Contest:
    key = f"comparisons.{name}"
    candidates = [
        _product(spec, f"{key}.models", " * ".join(models), models)
        if len(models) > 1
        else Candidate(models[0], models, _response(spec, models[0]))
        for models in section.models
    ]
    candidates += [
        _product(spec, f"{key}.coverages", coverage, spec.priced_coverages[coverage].models)
        for coverage in section.coverages
    ]
    contest = Contest(spec, name, section, candidates)
    _require_fair(contest)
    return contest


def _product(spec: Spec, key: str, name: str, models: Sequence[str]) -> Candidate:
    responses = [spec.models[model].response for model in models]
    if not spec.is_pure_premium(responses, bool(spec.policies and spec.policies.sum_insured)):
        raise spec.error(
            f'{key} has "{name}", which is {" times ".join(responses) or "no model"} and not a '
            "pure premium. Multiply one model of claim numbers by one of their cost."
        )
    spec.check_claimants(key, models)
    per_unit = "damage_ratio" in responses or responses == ["occurrence"]
    return Candidate(name, models, "pure_premium", per_unit)


def _require_fair(contest: Contest) -> None:
    spec, first = contest.spec, contest.candidates[0]
    names = [candidate.name for candidate in contest.candidates]
    for candidate in contest.candidates:
        if names.count(candidate.name) > 1:
            raise contest.error(f'lists "{candidate.name}" twice. Remove or rename one.')
        if candidate.response != first.response:
            raise contest.error(
                f'compares "{first.name}", which predicts {first.response}, with '
                f'"{candidate.name}", which predicts {candidate.response}. Give each response a '
                'comparison of its own, or multiply models as in [["frequency", "severity"]].'
            )
    for model in contest.models:
        if spec.rows_of(model) != spec.rows_of(contest.models[0]):
            raise contest.error(
                f'compares "{contest.models[0]}" with "{model}", which is fitted on the claims of '
                "another coverage. Give both the same `coverage`."
            )
    if "power" in contest.section.model_fields_set and first.response != "pure_premium":
        raise contest.error("has a `power`, which only a pure premium's deviance has. Remove it.")
    for name in contest.section.factors or ():
        if spec.factors[name].numeric:
            raise contest.error(f'cannot make cells of "{name}", which is numeric. Give it bands.')
