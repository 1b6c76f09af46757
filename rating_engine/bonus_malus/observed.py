"""What the database knows about a system: its structure function, and the book's classes."""

import numpy as np

from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.rules import BadSystem
from rating_engine.bonus_malus.structure import Structure, fit_gamma
from rating_engine.engines.sql import Sql, quoted
from rating_engine.experience import ids
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.job import Job
from rating_engine.models.fitting import fit_model
from rating_engine.spec import Spec
from rating_engine.tariff import choices, document
from rating_engine.tariff.book import has_book, open_book
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import RateModel
from rating_engine.tariff.tariff import Coverage, Tariff

# In years. Rows longer than this are cells of a summary table.
_LONGEST_POLICY = 5


def class_factor(spec: Spec, system: str, column: str, name: str = "class") -> Factor:
    return choices.factor(spec, name, column, [str(n) for n in spec.bonus_malus[system].numbers])


def policy_keys(experience: Experience) -> dict[str, Sql]:
    return {f"id_{i}": quoted(name) for i, name in enumerate(ids.across_periods(experience))}


def structure_of(spec: Spec, experience: Experience | None, name: str) -> Structure:
    section = spec.bonus_malus[name].structure
    if section.frequencies and section.weights:
        return Structure.given(section.frequencies, section.weights)
    if section.mean and section.shape:
        return Structure.gamma(section.shape, np.array([section.mean]), np.ones(1))
    assert experience
    coverage, keys = spec.coverage_of_system(name), policy_keys(experience)
    if not experience.measures[coverage].has_counts:
        raise BadSystem(
            "needs claim numbers to fit its structure to. Add policies.claim_count or [claims], "
            "or give frequencies and weights."
        )
    if not section.model:
        policies = experience.policies((), coverage, keys, costs=False)
        mean, shape = _fit(experience, policies, 1.0, section.shape)
        return Structure.gamma(shape, np.array([mean]), np.ones(1))
    rates = _rates(experience, section.model)
    tariff = Tariff({rates.name: rates}, {rates.name: Coverage([rates.name])})
    pricer = Pricer(tariff, experience.source)
    policies = experience.policies((), coverage, {**keys, **pricer.inputs}, costs=False)
    policies = pricer.over(policies, [*keys, "exposure", "claim_count"])
    bands = experience.engine.arrays("bonus_malus/charged", policies=policies)
    if not len(bands["exposure"]):
        raise BadSystem(f"has no policy that {section.model} prices. Check that model.")
    shape = section.shape or _fit(experience, policies, quoted("pure_premium"), None)[1]
    return Structure.gamma(shape, bands["frequency"], bands["exposure"])


def _fit(
    experience: Experience, policies: Sql, frequency: Sql | float, shape: float | None
) -> tuple[float, float]:
    cells = experience.engine.arrays(
        "bonus_malus/counts", policies=policies, id=policy_keys(experience), frequency=frequency
    )
    count = cells["policies"]
    if not shape and count @ cells["longest"] > _LONGEST_POLICY * count.sum():
        raise BadSystem(
            "fits its gamma to single policies, and these rows hold many years of exposure each. "
            "Give the structure a `shape`, or give frequencies and weights."
        )
    return fit_gamma(count, cells["claims"], cells["expected"], shape)


def _rates(experience: Experience, model: str) -> RateModel:
    """The model before any trend, as this job fitted it or else fitted afresh."""
    job = experience.job
    for row in job.warehouse.rows("_models", model=model, run=job.run):
        return document.load_model(row["untrended_rates"] or row["rates"])
    job.step(f"Fitting {model}")
    fit = fit_model(experience, model)
    return fit.untrended or fit.rates


def book_shares(job: Job, name: str) -> tuple[Floats | None, list[str]]:
    """The share of the book in each class, if the book has them."""
    spec, section = job.spec, job.spec.bonus_malus[name]
    is_needed = section.projection.start == "book"
    if not section.column or not (is_needed or has_book(spec)):
        return None, []
    source = open_book(job).source
    in_history = spec.policies and choices.has_columns(job.source("policies"), section.column)
    if in_history and not is_needed and not choices.has_columns(source, section.column):
        return None, []
    rows = job.engine.rows(
        "bonus_malus/book",
        source=source.relation,
        factor=class_factor(spec, name, section.column),
        value=source.bind(section.column, f"bonus_malus.{name}.column", "level"),
    )
    counts = {row["code"]: row["policies"] for row in rows}
    policies = np.array([counts.get(code, 0) for code in range(section.classes)], dtype=float)
    span = f"from {section.numbers[0]} to {section.numbers[-1]}"
    if is_needed and not policies.any():
        raise BadSystem(f"finds no policy of the book with a class {span}. Check `column`.")
    warnings = []
    if None in counts:
        warnings.append(
            f"{counts[None]:,} policies of the book have no class {span}, and are left out of "
            "its shares. Check `column` and `numbered_from`."
        )
    return policies / policies.sum() if policies.any() else None, warnings
