"""Merges the levels of a model's factors until all that are left differ significantly."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from rating_engine import limits
from rating_engine.models.cells import Mask
from rating_engine.models.design import Indices, Layout
from rating_engine.models.glm.statistics import covariance
from rating_engine.models.selection import pooling
from rating_engine.models.selection.candidates import Candidates, Trial
from rating_engine.models.selection.regrouping import regrouped
from rating_engine.models.selection.search import is_margin, without
from rating_engine.models.selection.searching import nested_test
from rating_engine.spec.selection import SelectionSpec


@dataclass(frozen=True)
class Merged:
    """A model on its way to fewer levels."""

    candidates: Candidates
    trial: Trial
    # For each factor that has changed, the present code of each level that it started with.
    codes: dict[str, Indices] = field(default_factory=dict)

    @property
    def names(self) -> list[str]:
        return [term[0] for term in self.trial.terms if len(term) == 1]


@dataclass(frozen=True)
class Merger:
    options: SelectionSpec
    # Factors that must stay, and so keep two levels at least.
    kept: Collection[str]
    warnings: list[str] = field(default_factory=list)

    def merge(self, model: Merged, names: Sequence[str]) -> Merged:
        """A factor that ends with one level leaves the model. Ends on a fit that merges nothing."""
        names = [name for name in names if self._is_small(model, name)]
        rules = {name: self._rules(model, name) for name in names}
        while True:
            before = model
            for name in names:
                if name in model.names:
                    model = self._merge_once(model, name, rules[name])
            if model is before:
                return model

    def without_flat_slope(self, model: Merged, name: str) -> Merged:
        """A slope that does not differ from zero goes, as two levels that do not differ would."""
        trial = model.trial
        if name in self.kept or name not in model.names or is_margin(trial.terms, (name,)):
            return model
        flat = model.candidates.fit(without(trial.terms, (name,)), trial)
        if not flat.summary["converged"]:
            return model
        test = nested_test(trial.summary, flat.summary, model.candidates.data.family)
        return (
            replace(model, trial=flat)
            if test.get("p_value", 1) > self.options.significance
            else model
        )

    def _is_small(self, model: Merged, name: str) -> bool:
        count = _columns(model.trial.fitted.structure.layout, name).size
        if count > limits.MERGED_COEFFICIENTS:
            self.warnings.append(
                f"{name} is not merged: with its interactions it has {count:,} coefficients, and "
                f"the limit is {limits.MERGED_COEFFICIENTS:,}. Group or shrink its levels."
            )
        return count <= limits.MERGED_COEFFICIENTS

    def _rules(self, model: Merged, name: str) -> pooling.Rules:
        """The significance is shared among the pairs that could be merged, as Bonferroni would."""
        ordered = bool(model.candidates.factors[name].edges) or name in self.options.ordered
        count = int(_mergeable(model.candidates, name, ordered).sum())
        pairs = max(count - 1 if ordered else count * (count - 1) // 2, 1)
        threshold = self.options.significance / pairs
        fewest = 2 if name in self.kept else 1
        return pooling.Rules(ordered, threshold, self.options.min_exposure, fewest)

    def _merge_once(self, model: Merged, name: str, rules: pooling.Rules) -> Merged:
        candidates, exposure = model.candidates, model.candidates.data.exposures[name]
        levels = np.flatnonzero(_mergeable(candidates, name, rules.ordered))
        pools = np.arange(len(exposure))
        pools[levels] = levels[_pools(model, name, levels, rules)]
        if candidates.factors[name].edges and len(levels):
            # An empty band between two others joins the one below it.
            between = np.arange(levels[0], levels[-1] + 1)
            pools[between] = pools[levels[np.searchsorted(levels, between, "right") - 1]]
        if len(set(pools)) == len(pools):
            return model
        factor, codes = regrouped(candidates.factors[name], pools, rules.ordered)
        exposure = np.bincount(codes, exposure).astype(float)
        candidates = candidates.recoded(factor, codes[candidates.data.cells.codes[name]], exposure)
        terms = model.trial.terms
        if np.count_nonzero(exposure) < 2 and name not in self.kept:
            terms = tuple(term for term in terms if name not in term)
        so_far = codes[model.codes[name]] if name in model.codes else codes
        return Merged(candidates, candidates.fit(terms, model.trial), {**model.codes, name: so_far})


def _mergeable(candidates: Candidates, name: str, ordered: bool) -> Mask:
    """Not a level without exposure, which merging would price. Nor, in an order, that of NULL."""
    factor, mergeable = candidates.factors[name], candidates.data.exposures[name] > 0
    if factor.edges:
        mergeable[len(factor.edges) + 1 :] = False
    elif ordered:
        mergeable &= np.isin(factor.levels, list(factor.members.values()))
    return mergeable


def _pools(model: Merged, name: str, levels: Indices, rules: pooling.Rules) -> Indices:
    """For each of these levels, the place among them of the first level of its pool."""
    data, fitted = model.candidates.data, model.trial.fitted
    places = np.arange(len(levels))
    has_claims = np.isin(levels, data.cells.codes[name][data.informative])
    if rules.ordered and not has_claims.all() and has_claims.sum() >= rules.fewest:
        # A level with no claims has no estimate to test, so it first joins its nearest neighbour.
        nearest = np.abs(places[:, None] - places[has_claims]).argmin(axis=1)
        return np.asarray(np.searchsorted(nearest, nearest))
    state, summary = fitted.solution.state, fitted.summary
    whole = covariance(fitted.problem, state, summary["dispersion"])
    columns = _columns(fitted.structure.layout, name)[levels]
    if whole is None or not columns.size or not summary["converged"]:
        return places
    if fitted.problem.family.has_dispersion:
        rules = replace(rules, freedom=summary["observations"] - summary["parameters"])
    # The column -1 is a coefficient held at zero.
    effects, joint = np.append(state.parameters, 0)[columns], np.pad(whole, (0, 1))
    joint = joint[np.ix_(columns.ravel(), columns.ravel())]
    return pooling.pool(effects, joint, data.exposures[name][levels], rules)


def _columns(layout: Layout, name: str) -> Indices:
    """A row for each level: its columns in every term that has the factor."""
    columns = np.hstack(
        [
            np.moveaxis(part.columns, part.levelled.index(name), 0).reshape(layout.sizes[name], -1)
            for part in layout.terms.values()
            if name in part.levelled
        ]
    )
    return np.asarray(columns[:, (columns >= 0).any(axis=0)])
