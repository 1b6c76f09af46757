"""One command's stay in the warehouse: one transaction, one row in `runs`."""

import datetime as dt
import getpass
import logging
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, field

from rating_engine.engines.base import Engine, Row
from rating_engine.engines.connect import connect
from rating_engine.engines.screening import screen
from rating_engine.engines.sources import Source, open_source
from rating_engine.engines.warehouse import Warehouse
from rating_engine.errors import InputError, RatingError, bad_values_as_input_errors
from rating_engine.results import Result
from rating_engine.spec import Spec

log = logging.getLogger("rating_engine")


@dataclass
class Job:
    spec: Spec
    warehouse: Warehouse
    run: int | None = None
    # Columns of this job's row in `runs`.
    totals: Row = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    # What to tell the user of the premiums that this job wrote, if it wrote any.
    priced: str = ""
    # For an audited job: what to do once its work is committed, with the warehouse still held.
    after_commit: list[Callable[[], object]] = field(default_factory=list)
    _sources: dict[str, Source] = field(default_factory=dict)

    @property
    def engine(self) -> Engine:
        """Where the policy rows are."""
        return self.warehouse.engine

    def source(self, section: str) -> Source:
        """The rows of [policies], [claims] or [book], opened once."""
        if section not in self._sources:
            if (source := getattr(self.spec, section)) is None:
                raise self.spec.error(f"This command needs a [{section}] section. Add one.")
            self.step(f"Reading the {section}")
            opened = self._sources[section] = open_source(self.engine, section, source)
            self.warnings += opened.reading.told
            opened.reading.tell = self.warn
        return self._sources[section]

    def step(self, doing: str) -> None:
        """Tell the user what is under way."""
        log.info(doing)

    def warn(self, *messages: str) -> None:
        """Tell the user, without keeping the message in the warehouse."""
        for message in messages:
            self.warnings.append(message)
            log.warning(message)

    def keep_warnings(self, stage: str, subject: str, messages: list[str]) -> None:
        """Tell the user, and replace what `warnings` holds for this stage and subject."""
        self.warn(*messages)
        rows = [{"position": i, "message": message} for i, message in enumerate(messages)]
        self.warehouse.replace("_warnings", rows, stage=stage, subject=subject)

    def result(self, *views: str, message: str = "", **equal: object) -> Result:
        """The rows of some public views, with the warnings so far."""
        tables = {view: self.warehouse.frame(view, **equal) for view in views}
        return Result(tables, message, self.warnings)


def now() -> dt.datetime:
    """UTC, with no zone attached, which every engine stores alike."""
    return dt.datetime.now(dt.UTC).replace(tzinfo=None)


def user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container's user may have no name
        return "unknown"


@contextmanager
def _opened(spec: Spec, *, read_only: bool, create: bool) -> Iterator[Job]:
    with bad_values_as_input_errors(), connect(spec, read_only=read_only, create=create) as engines:
        yield Job(spec, Warehouse(*engines))


@contextmanager
def _transaction(warehouse: Warehouse) -> Iterator[None]:
    with ExitStack() as stack:
        for engine in dict.fromkeys([warehouse.store, warehouse.engine]):
            stack.enter_context(engine.transaction())
        yield


@contextmanager
def reading(spec: Spec) -> Iterator[Job]:
    """A job that changes nothing, beyond migrating an older warehouse."""
    with _opened(spec, read_only=True, create=False) as job:
        warehouse = job.warehouse
        if not warehouse.store.objects():
            raise InputError(
                f'The warehouse has no schema "{spec.schema_name}" yet. '
                "Create it with `rating-engine run`."
            )
        if not warehouse.pending_migrations():
            with warehouse.store.transaction():
                yield job
            return
    with writing(spec, "migrate") as job:
        yield job


@contextmanager
def writing(spec: Spec, command: str) -> Iterator[Job]:
    """A job that commits all its work or leaves no trace."""
    with _opened(spec, read_only=False, create=True) as job, _transaction(job.warehouse):
        started = _start(job, command)
        screen(spec, job.engine.dialect, job.source)
        yield job
        _finish(job, started, "succeeded")


@contextmanager
def audited(spec: Spec, command: str) -> Iterator[Job]:
    """A job on live prices, which stays in `runs` even if it fails or is killed."""
    with _opened(spec, read_only=False, create=False) as job:
        with job.warehouse.store.transaction():
            started = _start(job, command)
        try:
            with _transaction(job.warehouse):
                yield job
                _finish(job, started, "succeeded")
        except BaseException as error:
            # If even this cannot be written, the next job marks the run as interrupted.
            with suppress(RatingError), job.warehouse.store.transaction():
                _finish(job, started, "failed", str(error) or type(error).__name__)
            raise
        for action in job.after_commit:
            action()


class _Rehearsed(Exception):
    """Rolls a rehearsal back."""


@contextmanager
def rehearsal(spec: Spec) -> Iterator[Job]:
    """A job whose work is always rolled back."""
    with suppress(_Rehearsed), writing(spec, "sql") as job:
        yield job
        raise _Rehearsed


def _start(job: Job, command: str) -> float:
    warehouse = job.warehouse
    warehouse.migrate()
    # Jobs exclude each other, so one that still says it is running has died.
    warehouse.update("_runs", {"status": "interrupted"}, status="running")
    last = warehouse.store.row("warehouse/last_run")
    job.run = last["run"] + 1
    if last["spec"] not in (None, job.spec.path.name):
        job.warn(
            f'The schema "{job.spec.schema_name}" was last written by {last["spec"]}. One spec '
            "owns one schema: if both are in use, give each its own `schema`."
        )
    row = {"run": job.run, "command": command, "status": "running", "started_at": now()}
    warehouse.append("_runs", [{**row, "run_by": user(), "spec": job.spec.path.name}])
    return time.perf_counter()


def _finish(job: Job, started: float, status: str, error: str | None = None) -> None:
    outcome = {"status": status, "seconds": time.perf_counter() - started, "error": error}
    job.warehouse.update("_runs", {**job.totals, **outcome}, run=job.run)
