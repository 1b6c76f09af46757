"""The stages in their order, each with whatever it needs done first."""

from collections.abc import Callable

from rating_engine.experience import check as checking
from rating_engine.experience import tables as tabulating
from rating_engine.experience.dataset import Experience
from rating_engine.job import Job
from rating_engine.models import fitting
from rating_engine.tariff import drafting, impact, rerating


def checked(job: Job) -> Experience:
    experience = Experience(job)
    checking.check(experience)
    return experience


def check(job: Job) -> Experience:
    experience = checked(job)
    checking.store(experience)
    return experience


def tables(job: Job) -> None:
    tabulating.build(checked(job))


def fit(job: Job, model: str | None = None) -> None:
    if not job.spec.models:
        raise job.spec.error("There is no model to fit. Add a [models.NAME] section.")
    job.spec.require("The command", filter(None, [model]), job.spec.models, "model")
    experience = checked(job)
    fitting.fit_and_store(experience, [model] if model else job.spec.models)
    drafting.build(experience)


def run(job: Job) -> None:
    experience = check(job)
    tabulating.build(experience)
    fitting.fit_and_store(experience, job.spec.models)
    if job.spec.models:
        drafting.build(experience)


# The stages whose SQL the command `sql` prints.
STAGES: dict[str, Callable[[Job], object]] = {
    "run": run,
    "check": check,
    "tables": tables,
    "fit": fit,
    "impact": lambda job: impact.measure(job, None, None),
    "rerate": lambda job: rerating.rerate(job, None, keep=False),
}
