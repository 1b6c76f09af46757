"""Fits the spec's models, each by its method, and keeps them in the warehouse."""

from collections.abc import Callable, Iterable
from dataclasses import replace

from rating_engine.engines.base import in_order
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job
from rating_engine.models import impossible, signs, trend
from rating_engine.models.classical import additive, bailey, cell_mean, one_way
from rating_engine.models.diagnostics import diagnosing
from rating_engine.models.fit import Fit
from rating_engine.models.judgement import method as judged_glm
from rating_engine.models.observations import Observations, observe
from rating_engine.models.regression import method as regression
from rating_engine.spec.models import ModelSpec
from rating_engine.tariff import document

METHODS: dict[str, Callable[[Observations], Fit]] = {
    "glm": judged_glm.fit,
    "cell_mean": cell_mean.fit,
    "one_way": one_way.fit,
    "additive": additive.fit,
    "bailey": bailey.fit,
    "regression": regression.fit,
}

# The tables whose rows go when their model is refitted or leaves the spec.
MODEL_TABLES = [
    "_models",
    "_coefficients",
    *diagnosing.TABLES,
    "_impossible_cells",
    "_shrinkage",
    "_classical_levels",
    "_classical_cells",
    "_bailey_iterations",
    "_quantified_levels",
]


def fit_model(experience: Experience, name: str, model: ModelSpec | None = None) -> Fit:
    """Fit one model on these rows, and write nothing. `model` replaces its section of the spec."""
    observations = observe(experience, name, model)
    fit = signs.checked(observations, METHODS[observations.model.method](observations))
    segment, warnings = observations.segment()
    if not fit.summary["converged"]:
        warnings.append(
            f"models.{name} DID NOT CONVERGE, so its rates cannot be published. Raise "
            "max_iterations, group thin levels, or choose another link."
        )
    ceiling = fit.rates.ceiling or impossible.CEILINGS.get(observations.model.response)
    rates = replace(fit.rates, segment=segment, floor=observations.model.floor, ceiling=ceiling)
    fit = replace(fit, rates=rates, warnings=[*fit.warnings, *warnings])
    return impossible.named(trend.carry(fit, observations, experience), observations)


def fit_and_store(experience: Experience, names: Iterable[str]) -> None:
    job = experience.job
    forget_undeclared(job)
    diagnostics = diagnosing.Diagnostics(experience, fit_model)
    for name in names:
        job.step(f"Fitting {name}")
        fit = fit_model(experience, name)
        _store(job, name, fit)
        diagnostics.store(name, fit)
    diagnostics.store_association()


def forget_undeclared(job: Job) -> None:
    for row in job.warehouse.rows("models"):
        if row["model"] not in job.spec.models:
            _forget(job, row["model"])


def _forget(job: Job, name: str) -> None:
    for table in MODEL_TABLES:
        job.warehouse.delete(table, model=name)
    for stage in ("fit", "diagnostics"):
        job.warehouse.delete("_warnings", stage=stage, subject=name)


def _store(job: Job, name: str, fit: Fit) -> None:
    model = job.spec.models[name]
    summary = {
        "response": model.response,
        "method": model.method,
        "terms": ", ".join(":".join(term) for term in model.all_terms),
        "run": job.run,
        "fingerprint": job.spec.model_fingerprint(name),
        "rates": document.dumps(fit.rates),
        "untrended_rates": fit.untrended and document.dumps(fit.untrended),
        **fit.summary,
    }
    coefficients = in_order(fit.coefficients)
    _forget(job, name)
    for table, rows in {"_models": [summary], "_coefficients": coefficients, **fit.tables}.items():
        job.warehouse.replace(table, rows, model=name)
    job.keep_warnings("fit", name, list(fit.warnings))
