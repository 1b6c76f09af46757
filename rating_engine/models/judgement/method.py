"""A GLM with judgement: the selected rates, with those that the data alone indicate beside them."""

from dataclasses import replace

from rating_engine.errors import listed
from rating_engine.models.fit import Fit
from rating_engine.models.glm import method as glm
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.judgement import posing
from rating_engine.models.judgement.settling import settle
from rating_engine.models.observations import Observations
from rating_engine.tariff.rates import Rate, RateModel, RateTerm


def fit(observations: Observations) -> Fit:
    """With no judgement, the plain GLM."""
    model = observations.model
    if not model.judged:
        return glm.fit(observations)
    data, trials = settle(observations)
    fitted = glm.fit_terms(data, model.all_terms)
    selected = replace(
        glm.tabulate(data, fitted),
        summary={**fitted.summary, "parameters": round(fitted.summary["parameters"])},
        tables={"_shrinkage": trials},
        glm=(data, fitted),
    )
    if model.control:
        controlled = glm.tabulate(posing.with_keys(data, control={}), fitted).rates
        selected = replace(selected, controlled=replace(controlled, floor=model.floor))
    return _with_indicated(selected, data) if model.fixed or model.monotone else selected


def _with_indicated(selected: Fit, data: Aggregate) -> Fit:
    name, model = data.observations.name, data.observations.model
    free = posing.with_keys(data, fixed={}, monotone={})
    fitted = glm.fit_terms(free, model.all_terms)
    if not fitted.solution.converged:
        warning = (
            f"models.{name} does not converge without its judgement, so it has no indicated rates "
            "and is not rebalanced to them. Raise max_iterations, or group thin levels."
        )
        return replace(selected, warnings=[*selected.warnings, warning])
    warnings = list(selected.warnings)
    notes = fitted.structure.notes.items()
    if aliased := dict.fromkeys(":".join(t) for (t, _), note in notes if "aliased" in note):
        warnings.append(
            f"models.{name}: without its judgement, {listed(aliased)} says the same as other "
            "terms, which can then undo a fixed or monotone rate. Drop one of them, or shrink it."
        )
    rates = _beside(selected.rates, glm.tabulate(free, fitted).rates)
    return replace(selected, rates=rates, warnings=warnings)


def _beside(selected: RateModel, free: RateModel) -> RateModel:
    def paired(rate: Rate, other: Rate | None) -> Rate:
        if other is None:
            return rate
        return replace(
            rate, indicated=other.coefficient if other.indicated is None else other.indicated
        )

    others = {term.name: term.rates for term in free.terms}
    terms = [
        RateTerm(t.factors, {k: paired(rate, others[t.name].get(k)) for k, rate in t.rates.items()})
        for t in selected.terms
    ]
    return replace(selected, intercept=paired(selected.intercept, free.intercept), terms=terms)
