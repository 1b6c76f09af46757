"""The stages in their order, each with whatever it needs done first."""

from collections.abc import Callable

from rating_engine.bonus_malus import stage as scales
from rating_engine.comparison import stage as comparing
from rating_engine.deductibles import stage as deducting
from rating_engine.experience import check as checking
from rating_engine.experience import sampling
from rating_engine.experience import tables as tabulating
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job
from rating_engine.models import fitting
from rating_engine.models.selection import selecting
from rating_engine.tariff import drafting, impact, indication, rerating


def checked(job: Job) -> Experience:
    experience = Experience(job)
    checking.check(experience)
    return experience


def check(job: Job) -> Experience:
    experience = checked(job)
    checking.store(experience)
    return experience


def tables(job: Job) -> None:
    experience = checked(job)
    tabulating.build(experience)
    indication.build(experience)


def sample(job: Job) -> None:
    if not job.spec.sample:
        raise job.spec.error("There is no sample to draw. Add a [sample] section.")
    sampling.store(checked(job))


def fit(job: Job, model: str | None = None) -> None:
    if not job.spec.models:
        raise job.spec.error("There is no model to fit. Add a [models.NAME] section.")
    job.spec.require("The command", filter(None, [model]), job.spec.models, "model")
    experience = checked(job)
    fitting.fit_and_store(experience, [model] if model else job.spec.models)
    drafting.build(experience)


def select(job: Job, model: str | None = None, criterion: str | None = None) -> None:
    glms = [name for name, section in job.spec.models.items() if section.method == "glm"]
    names = [model] if model else list(job.spec.selection) or glms
    job.spec.require("The command", names, job.spec.models, "model")
    selecting.select_and_store(checked(job), names, criterion)


def compare(job: Job, comparison: str | None = None) -> None:
    contests = comparing.chosen(job, comparison)
    experience = checked(job)
    for contest in contests:
        comparing.compare(experience, contest)


def deductibles(job: Job) -> None:
    if not job.spec.deductibles:
        raise job.spec.error("There is no table to build. Add a [deductibles.NAME] section.")
    deducting.build(job, checked(job) if job.spec.policies else None)


def bonus_malus(job: Job) -> None:
    if not job.spec.bonus_malus:
        raise job.spec.error("There is no system to design. Add a [bonus_malus.NAME] section.")
    scales.build(job, checked(job) if job.spec.policies else None)


def _deductibles_and_scales(job: Job, experience: Experience | None) -> None:
    deducting.build(job, experience)
    scales.build(job, experience)


def run(job: Job) -> None:
    spec = job.spec
    if (spec.deductibles or spec.bonus_malus) and not (spec.policies or spec.models):
        return _deductibles_and_scales(job, None)
    experience = check(job)
    tabulating.build(experience)
    indication.build(experience)
    sampling.store(experience)
    fitting.fit_and_store(experience, job.spec.models)
    selecting.select_and_store(experience, job.spec.selection)
    comparing.run_declared(experience)
    _deductibles_and_scales(job, experience)
    if job.spec.models:
        drafting.build(experience)


# The stages whose SQL the command `sql` prints.
STAGES: dict[str, Callable[[Job], object]] = {
    "run": run,
    "check": check,
    "tables": tables,
    "sample": sample,
    "fit": fit,
    "select": select,
    "compare": compare,
    "deductibles": deductibles,
    "bonus-malus": bonus_malus,
    "impact": lambda job: impact.measure(job, None, None),
    "rerate": lambda job: rerating.rerate(job, None, keep=False),
}
