"""Assembles the draft from the fitted models and the spec's rules."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import replace

from rating_engine.bonus_malus import pricing as bonus_malus
from rating_engine.deductibles import pricing as deductibles
from rating_engine.engines.base import Row
from rating_engine.errors import listed
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job
from rating_engine.spec import Spec
from rating_engine.spec.pricing import CoverageSpec
from rating_engine.tariff import balance, document, draft, loads, rebalancing, targets
from rating_engine.tariff.adjustments import adjustment_table
from rating_engine.tariff.pricer import Pricer
from rating_engine.tariff.rates import RateModel
from rating_engine.tariff.tariff import Caps, Coverage, Tariff, book_term

# Rows with more exposure than this on average are unlikely to be single policies.
_CELL_YEARS = 3


def build(experience: Experience) -> None:
    """Replaces the draft, or removes it while some model is not fitted to today's spec."""
    job, spec = experience.job, experience.spec
    fitted = {
        row["model"]: row
        for row in job.warehouse.rows("_models")
        if row["fingerprint"] == spec.model_fingerprint(row["model"])
    }
    coverages = spec.priced_coverages
    needed = [model for coverage in coverages.values() for model in coverage.models]
    if stale := [name for name in needed if name not in fitted]:
        draft.discard(job)
        message = f"There is no draft until {listed(stale)} is fitted. Run `rating-engine fit`."
        job.keep_warnings("draft", "tariff", [message])
        return
    rows = [fitted[name] for name in dict.fromkeys(needed or spec.models) if name in fitted]
    models = {row["model"]: document.load_model(row["rates"]) for row in rows}
    tariff = from_spec(job, models, {n: c.models for n, c in coverages.items()})
    tariff = loads.with_loads(experience, tariff)
    warnings = _incomplete(spec, tariff)
    tariff = replace(tariff, columns=Pricer(balance.cost_only(tariff), experience.source).columns)
    # The claims that the models must balance to are those of the past, before any trend.
    past = {r["model"]: document.load_model(t) for r in rows if (t := r["untrended_rates"])}
    tariff = rebalancing.rebalance(experience, tariff, past)
    warnings += balance.check(experience, replace(tariff, models={**tariff.models, **past}))
    for attach in (deductibles.attach, bonus_malus.attach):
        tariff, doubts = attach(experience, tariff)
        warnings += doubts
    tariff = targets.solve(job, tariff)
    warnings += _cells_as_policies(job)
    unconverged = [row["model"] for row in rows if not row["converged"]]
    objection = f"the fit of {listed(unconverged)} did not converge" if unconverged else None
    fingerprints = spec.tariff_fingerprint, _data_fingerprint(job, rows)
    warnings += draft.store(job, draft.Draft(tariff, "fit", *fingerprints, objection))
    job.keep_warnings("draft", "tariff", warnings)


def from_spec(
    job: Job, models: Mapping[str, RateModel], coverages: Mapping[str, Sequence[str]]
) -> Tariff:
    """Rate models, and the names of those in each coverage, under the spec's pricing rules."""
    spec, book, pricing = job.spec, job.spec.book, job.spec.pricing
    tables = {name: adjustment_table(spec, name) for name in spec.adjustments if coverages}
    caps = None
    if pricing.has_caps:
        if not book.premium:
            raise spec.error(
                "pricing.max_rise and max_fall need the premium charged now. Add book.premium."
            )
        caps = Caps(book.premium, book.renewal, pricing.max_rise, pricing.max_fall)
    return Tariff(
        models={**models, **tables},
        coverages={name: _coverage(spec, name, names) for name, names in coverages.items()},
        refer=pricing.refer,
        term=book_term(spec),
        caps=caps,
        round_to=pricing.round_to,
    )


def _coverage(spec: Spec, name: str, models: Sequence[str]) -> Coverage:
    section = spec.coverages.get(name, CoverageSpec())
    if not models:
        raise spec.error(f"coverages.{name} has no models. List them, or `import` its rates.")
    responses = [spec.models[model].response for model in models if model in spec.models]
    per_unit = "damage_ratio" in responses or responses == ["occurrence"]
    return Coverage(
        models=list(models),
        adjustments=[
            n for n, table in spec.adjustments.items() if name in (table.coverages or [name])
        ],
        holds=section.holds,
        sum_insured=spec.policies.sum_insured if per_unit and spec.policies else None,
        fixed_expense=section.fixed_expense,
        variable_expense=section.variable_expense,
        profit=section.profit,
        minimum_premium=section.minimum_premium,
        tax=section.tax,
        refer=section.refer,
    )


def _incomplete(spec: Spec, tariff: Tariff) -> list[str]:
    if not tariff.coverages:
        return [
            "No policy is priced, because the models do not make one pure premium. List those "
            "that do under [coverages.NAME]."
        ]
    return [
        f"coverages.{name} has only a model of {responses[0]}, so its pure premium is that and "
        "not a cost per year. Add the model that completes it."
        for name, coverage in tariff.coverages.items()
        for responses in [[spec.models[m].response for m in coverage.models if m in spec.models]]
        if not spec.is_pure_premium(responses, bool(coverage.sum_insured))
    ]


def _cells_as_policies(job: Job) -> list[str]:
    """Totals over the book count each row once, though a cell of a summary stands for many."""
    spec = job.spec
    keys = targets.declared(spec)
    keys += [f"coverages.{name}.bonus_malus" for name, c in spec.coverages.items() if c.bonus_malus]
    if not keys or spec.book.has_source or spec.book.term or spec.book.end:
        return []
    return [
        f"{keys[0]} is balanced on one year of each row of [policies], though a row has "
        f"{row['exposure'] / row['row_count']:,.0f} years on average. If the rows are cells of a "
        "summary, set book.term to their exposure, or give a [book] of policies."
        for row in job.warehouse.rows("reconciliation", source="policies", status="used")
        if (row["exposure"] or 0) > _CELL_YEARS * row["row_count"]
    ]


def _data_fingerprint(job: Job, models: Sequence[Row]) -> str:
    """Of the totals read and used, and of how each model fits them."""
    lines = [list(row.values()) for row in job.warehouse.rows("reconciliation")]
    lines += [[row["observations"], row["deviance"]] for row in models]
    texts = [f"{v:.9g}" if isinstance(v, float) else str(v) for line in lines for v in line]
    return hashlib.sha256("|".join(texts).encode()).hexdigest()[:16]
