"""The command `select`: search the terms, merge the levels, and keep what was found."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from rating_engine import limits
from rating_engine.engines.base import Row, in_order
from rating_engine.errors import listed
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Vector
from rating_engine.models.identifying import Unfittable
from rating_engine.models.judgement import settling
from rating_engine.models.observations import Observations, observe
from rating_engine.models.selection import banding, proposal, screening, search
from rating_engine.models.selection.candidates import Candidates, Criteria
from rating_engine.models.selection.merging import Merged, Merger
from rating_engine.models.selection.search import Scope, Terms
from rating_engine.models.selection.searching import Searcher, is_exact
from rating_engine.spec.models import split_term, with_margins
from rating_engine.spec.selection import SelectionSpec

_TABLES = ("_selection", "_term_tests", "_merged_levels", "_proposals")
# Up to this many models, trying them all costs little more than stepping through them.
_FEW = 64


@dataclass(frozen=True)
class Selection:
    # Rows for each of the tables.
    tables: dict[str, list[Row]]
    warnings: list[str]


def select_and_store(
    experience: Experience, names: Iterable[str], criterion: str | None = None
) -> None:
    job = experience.job
    for row in job.warehouse.rows("_proposals"):
        if row["model"] not in job.spec.models:
            for table in _TABLES:
                job.warehouse.delete(table, model=row["model"])
            job.warehouse.delete("_warnings", stage="select", subject=row["model"])
    for name in names:
        options = job.spec.selection.get(name, SelectionSpec())
        options = options.model_copy(update={"criterion": criterion or options.criterion})
        job.step(f"Selecting {name}")
        found = select(observe(experience, name), options)
        for table in _TABLES:
            job.warehouse.replace(table, in_order(found.tables[table]), model=name)
        job.keep_warnings("select", name, [f"selection.{name}: {w}" for w in found.warnings])


def select(observations: Observations, options: SelectionSpec) -> Selection:
    """Writes nothing."""
    if observations.model.method != "glm":
        raise observations.error(
            f'has method = "{observations.model.method}", which has no likelihood to select by. '
            'Select with method = "glm", then give this model the terms that are chosen.'
        )
    scope = _scope(observations, options)
    start = scope.model([*observations.model.all_terms, *scope.kept])
    models = _every_model(observations, scope, options)
    data = settling.for_search(observations, [t[0] for t in scope.terms if len(t) == 1])
    candidates = Candidates(data)
    searcher = _searcher(candidates, start, options)
    if models:
        path = search.exhaustive(models, start, searcher.score)
    else:
        path = search.stepwise(scope, start, searcher.score)
    if math.isinf(searcher.score(path.chosen)):
        raise observations.error(
            "has no candidate that converges. Raise max_iterations, or choose another link."
        )
    tables = {
        "_selection": searcher.candidate_rows(path),
        "_term_tests": searcher.test_rows(scope, path.chosen),
    }
    merger = Merger(options, {name for term in scope.kept for name in term})
    if failed := sum(row["note"] is not None for row in tables["_selection"]):
        merger.warnings.append(f"{failed:,} candidates have no fit. `selection.note` says why.")
    if judged := observations.model.judged:
        merger.warnings.append(
            f"judgement holds {listed(judged)} in the model, unmerged and in no interaction."
            + (" The search is made without `monotone`." if observations.model.monotone else "")
        )
    chosen = Merged(candidates, searcher.move_to(path.chosen))
    return Selection(tables | _simplify(chosen, scope, merger, searcher.criteria), merger.warnings)


def _scope(observations: Observations, options: SelectionSpec) -> Scope:
    model = observations.model
    kept = with_margins([split_term(term) for term in [*options.keep, *model.judged]])
    terms = with_margins([*model.all_terms, *kept, *map(split_term, options.consider)])
    for problem in model.judgement_problems(terms, observations.experience.spec.factors):
        raise observations.error(f"cannot be searched as selection asks: {problem}")
    names = [term[0] for term in terms if len(term) == 1 and term[0] not in model.judged]
    orders = range(2, options.interactions + 1)
    count = len(terms) + sum(math.comb(len(names), order) for order in orders)
    if count > limits.SEARCH_TERMS:
        raise observations.error(
            f"would search {count:,} terms, and the limit is {limits.SEARCH_TERMS:,}. Lower "
            f"selection.{observations.name}.interactions, and list the likely ones in `consider`."
        )
    crossed = [term for order in orders for term in combinations(names, order)]
    every = Scope(tuple(with_margins([*terms, *crossed])))
    return Scope(every.terms, every.model(kept))


def _every_model(
    observations: Observations, scope: Scope, options: SelectionSpec
) -> list[Terms] | None:
    """None for a stepwise search."""
    if options.search != "exhaustive":
        return None if options.search else scope.every_model(_FEW)
    if models := scope.every_model(limits.SEARCH_MODELS):
        return models
    raise observations.error(
        f"has more than {limits.SEARCH_MODELS:,} candidates, too many to try them all. Set "
        f'selection.{observations.name}.search = "stepwise", or `keep` more terms.'
    )


def _searcher(candidates: Candidates, start: Terms, options: SelectionSpec) -> Searcher:
    observations = candidates.data.observations
    screen = screening.screen(candidates.data)
    if screen and all(len(term) == 1 for term in start):
        return Searcher(candidates, Criteria(options.criterion, 1), screen)
    try:
        first = widest = candidates.fit(start)
        if first.summary["aic"] is None:
            # A dispersion taken from too small a model would hide the effects that it leaves out.
            others = [(name,) for name in candidates.factors if (name,) not in start]
            widest = candidates.fit(tuple(with_margins([*start, *others]))) if others else first
    except Unfittable as cause:
        raise observations.error(str(cause)) from None
    if is_exact(widest):
        raise observations.error(
            "fits every row exactly, so there is no dispersion to judge its terms by. Start from "
            "fewer terms."
        )
    criteria = Criteria(options.criterion, widest.summary["dispersion"])
    return Searcher(candidates, criteria, screen, first)


def _simplify(
    model: Merged, scope: Scope, merger: Merger, criteria: Criteria
) -> dict[str, list[Row]]:
    """Bands the numeric factors and merges the levels. Returns the rows that propose the result."""
    data, wanted = model.candidates.data, merger.options.merge
    factors = [factor for factor in data.factors if wanted is None or factor.name in wanted]
    judged = data.observations.experience.spec.models[data.observations.name].judged
    factors = [factor for factor in factors if factor.name not in judged]
    started = {f.name: (f, data.exposures[f.name]) for f in factors if f.levels}
    alternatives = {}
    for name in (factor.name for factor in factors if factor.is_numeric):
        bands = banding.propose(model, name, scope, merger, criteria)
        if bands and bands.is_better:
            model, started[name] = bands.model, (bands.fine, bands.exposure)
            continue
        model = merger.without_flat_slope(model, name)
        if bands:
            alternatives[name] = bands.model.candidates.factors[name]
    started = {name: started[name] for name in model.names if name in started}
    model = merger.merge(model, list(started))
    now, summary = model.candidates.factors, model.trial.summary
    changed = {f.name: now[f.name] for f in factors if f.name in model.names and now[f.name] != f}
    name, spec = data.observations.name, data.observations.experience.spec
    row = {
        "terms": ",".join(map(":".join, model.trial.terms)),
        "spec": proposal.spec_text(spec, name, model.trial.terms, changed, alternatives),
        **{column: summary[column] for column in ("parameters", "deviance")},
        **criteria.both(summary),
    }
    if not summary["converged"]:
        merger.warnings.append("the merged model did not converge. Raise max_iterations.")
    levels = [
        row for factor, exposure in started.values() for row in _levels(model, factor, exposure)
    ]
    return {"_proposals": [row], "_merged_levels": levels}


def _levels(model: Merged, factor: Factor, exposure: Vector) -> Sequence[Row]:
    name = factor.name
    codes, merged = model.codes.get(name, np.arange(len(exposure))), model.candidates.factors[name]
    return [
        {
            "factor": name,
            "level": level,
            "merged_level": merged.levels[code] if name in model.names else None,
            "exposure": float(size),
        }
        for level, code, size in zip(factor.levels, codes, exposure, strict=True)
    ]
