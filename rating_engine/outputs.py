"""Writes a file for the user: whole or not at all, and never over their data."""

import glob
import os
from collections.abc import Callable, Iterator
from pathlib import Path

from rating_engine.errors import InputError, QueryError, RatingError
from rating_engine.spec import Spec


def write_output(spec: Spec, path: Path, write: Callable[[Path], object]) -> None:
    """`write` fills a temporary file, which then takes the place of `path`."""
    if path.resolve() in [file.resolve() for file in _inputs(spec)]:
        raise InputError(f"{path} is an input of {spec.path.name}. Name another file.")
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"Cannot write {path}. Name a file in a folder that exists.")
    pending = path.with_name(f".{path.stem}.{os.getpid()}{path.suffix}")
    try:
        pending.touch()  # a workbook that fails only when it is saved leaves tracebacks behind
        write(pending)
        pending.replace(path)
    except (OSError, QueryError) as error:
        raise RatingError(
            f"Cannot write {path}: {getattr(error, 'strerror', None) or error}. Close it if a "
            "program has it open, or name another file."
        ) from error
    finally:
        pending.unlink(missing_ok=True)


def _inputs(spec: Spec) -> Iterator[Path]:
    yield spec.path
    for source in (spec.policies, spec.claims, spec.book):
        if source and source.file:
            yield spec.resolve(source.file)
            pattern = os.path.expanduser(source.file)
            matches = glob.glob(pattern, root_dir=spec.path.parent, recursive=True)
            yield from (spec.path.parent / match for match in matches)
