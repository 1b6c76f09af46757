"""A Parquet copy of the public views, so that dashboards never hold the warehouse's lock.

The snapshot's path is a symbolic link, and one rename points it at a finished folder.
"""

import shutil
import uuid
from pathlib import Path

from rating_engine.errors import QueryError, RatingError
from rating_engine.job import Job
from rating_engine.spec import Spec


def require_usable(job: Job) -> None:
    """Before any work, so that a run does not succeed and then find it cannot be shown."""
    link = _link(job.spec)
    if {job.engine.dialect, job.warehouse.store.dialect} != {"duckdb"}:
        raise job.spec.error("rerate.snapshot is for a DuckDB file, which readers lock. Remove it.")
    if link.exists() and not link.is_symlink() and (link.is_file() or any(link.iterdir())):
        raise job.spec.error(
            f"rerate.snapshot is {link}, which holds something else. Name a new or empty folder."
        )


def write(job: Job) -> None:
    link = _link(job.spec)
    store = link.with_name(f".{link.name}.runs")
    folder = store / uuid.uuid4().hex
    try:
        folder.mkdir(parents=True)
        for view in job.warehouse.views():
            if view != "experience":  # as large as the policies, and no dashboard's business
                relation, path = job.engine.staged(view), folder / f"{view}.parquet"
                job.engine.run("engines/duckdb/to_parquet", relation=relation, path=path)
        previous = link.resolve()
        if link.is_dir() and not link.is_symlink():
            link.rmdir()
        pending = folder.with_suffix(".link")
        pending.symlink_to(folder.relative_to(link.parent), target_is_directory=True)
        pending.replace(link)
    except (OSError, QueryError) as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise RatingError(
            f"The new premiums are in the warehouse, but the snapshot {link} could not be "
            f"written and shows the earlier ones: {error}"
        ) from error
    # A query that is under way may still be reading the one before.
    for old in store.iterdir():
        if (
            old.resolve() not in (link.resolve(), previous)
            and old.lstat().st_mtime <= folder.stat().st_mtime
        ):
            shutil.rmtree(old, ignore_errors=True)


def _link(spec: Spec) -> Path:
    return spec.resolve(str(spec.rerate.snapshot))
