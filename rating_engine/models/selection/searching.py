"""Runs a search on the cells, and lays out its candidates and its tests as rows."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from rating_engine.engines.base import Row
from rating_engine.models.glm.family import Family
from rating_engine.models.identifying import Unfittable
from rating_engine.models.selection.candidates import Candidates, Criteria, Trial
from rating_engine.models.selection.pooling import tail_probability
from rating_engine.models.selection.screening import Screen
from rating_engine.models.selection.search import Path, Scope, Terms, is_margin, without


@dataclass
class Searcher:
    """Keeps the statistics of every candidate, but only the fit that the next ones start from."""

    candidates: Candidates
    criteria: Criteria
    screen: Screen | None = None
    near: Trial | None = None
    summaries: dict[Terms, Row] = field(default_factory=dict)
    # The best fit so far, which a stepwise search moves to next.
    _best: Trial | None = None

    def score(self, terms: Terms, near: Terms | None = None) -> float:
        if terms not in self.summaries:
            try:
                if self.screen and (summary := self.screen.summary(terms, near)):
                    self.summaries[terms] = summary
                else:
                    self._keep(self._fit(terms, None if near is None else self.move_to(near)))
            except Unfittable as cause:
                self.summaries[terms] = {"converged": False, "note": f"It {cause}"}
        return self.criteria.score(self.summaries[terms])

    def move_to(self, terms: Terms) -> Trial:
        self.near = self._fit(terms, self.near)
        return self.near

    def _fit(self, terms: Terms, near: Trial | None) -> Trial:
        for trial in (self.near, self._best):
            if trial and trial.terms == terms:
                return trial
        if self.screen and (mean := self.screen.means(terms)) is not None:
            return self.candidates.fit(terms, mean=mean)
        return self.candidates.fit(terms, near)

    def _keep(self, trial: Trial) -> None:
        summary = self.summaries[trial.terms] = dict(trial.summary)
        if summary["converged"] and is_exact(trial):
            summary.update(converged=False, note="It fits every row exactly.")
        elif not summary["converged"]:
            summary["note"] = "It did not converge."
        best = self.score(self._best.terms) if self._best else math.inf
        if self.criteria.score(summary) < best:
            self._best = trial

    def candidate_rows(self, path: Path) -> list[Row]:
        """Rows of the view `selection`, the best of each step first."""
        rows = []
        for terms in sorted(path.steps, key=lambda terms: (path.steps[terms], self.score(terms))):
            summary, step = self.summaries[terms], path.steps[terms]
            row = {name: summary.get(name) for name in ("parameters", "deviance", "note")}
            row.update(step=step, terms=",".join(map(":".join, terms)))
            row["move"] = _move(path.accepted[max(step - 1, 0)], terms)
            row.update(accepted=terms in path.accepted, chosen=terms == path.chosen)
            row["criterion"] = self.criteria.chosen
            rows.append(row | (self.criteria.both(summary) if summary["converged"] else {}))
        return rows

    def test_rows(self, scope: Scope, chosen: Terms) -> list[Row]:
        """Rows of the view `term_tests`: the chosen model, with and without each term."""
        family, rows = self.candidates.data.family, []
        for term in scope.terms:
            if term not in chosen and not scope.can_add(chosen, term):
                continue
            row: Row = {"term": ":".join(term), "chosen": term in chosen}
            pair = scope.model([*chosen, term]), without(chosen, term)
            if is_margin(chosen, term):
                row["note"] = "It is a margin of an interaction."
            elif not all(math.isfinite(self.score(terms, chosen)) for terms in pair):
                row["note"] = "One of the two models has no fit."
            else:
                larger, smaller = (self.summaries[terms] for terms in pair)
                row["note"] = "It must stay." if term in scope.kept else None
                row.update(nested_test(larger, smaller, family))
            rows.append(row)
        return rows


def is_exact(trial: Trial) -> bool:
    """Whether it leaves nothing to estimate the dispersion from."""
    summary = trial.summary
    return trial.fitted.problem.family.has_dispersion and not (
        summary["dispersion"] > 0 and summary["deviance"] != 0
    )


def nested_test(larger: Mapping[str, float], smaller: Mapping[str, float], family: Family) -> Row:
    """A likelihood-ratio test, or an F test on the larger model's Pearson dispersion."""
    count = round(larger["parameters"] - smaller["parameters"])
    if count <= 0:
        return {"parameters": 0, "note": "The other terms already say the same."}
    if family.has_dispersion and not family.estimated:
        gain = max(smaller["deviance"] - larger["deviance"], 0) / larger["dispersion"]
        freedom = int(larger["observations"] - larger["parameters"])
        row = {"test": "F", "statistic": gain / count}
    else:  # not the deviances, since each model may have a shape of its own
        gain, freedom = max(2 * (larger["log_likelihood"] - smaller["log_likelihood"]), 0), None
        row = {"test": "likelihood ratio", "statistic": gain}
    p_value = tail_probability(np.asarray(gain), np.asarray(count), freedom)
    return {**row, "parameters": count, "p_value": float(p_value)}


def _move(before: Terms, after: Terms) -> str:
    dropped = [f"- {':'.join(term)}" for term in before if term not in after]
    added = [f"+ {':'.join(term)}" for term in after if term not in before]
    return " ".join(dropped + added) or "start"
