"""Reads users' files into DuckDB.

Parquet is read in place. CSV files and sheets are loaded as text (loading.py), without what
stands above and below the table (layout.py), and then each column gets the type that every one
of its values allows (columns.py).
"""

from __future__ import annotations

import glob
import logging
from pathlib import Path
from typing import TYPE_CHECKING

from rating_engine.engines.files.columns import Columns
from rating_engine.engines.files.loading import RawTable
from rating_engine.engines.files.numbers import decimal_mark, read_number
from rating_engine.engines.files.text import TextFile, read_rows
from rating_engine.engines.reading import Reading
from rating_engine.engines.sql import Sql, quoted, render
from rating_engine.errors import InputError, QueryError, suggest
from rating_engine.spec import Spec
from rating_engine.spec.files import FileKeys, SourceSpec

if TYPE_CHECKING:
    from rating_engine.engines.duckdb import DuckDB
    from rating_engine.engines.files.workbook import Sheet

__all__ = ["TextFile", "decimal_mark", "read", "read_number", "read_rows"]

log = logging.getLogger("rating_engine")

_PARQUET, _ZIP = b"PAR1", b"PK\x03\x04"
_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook",
    b"%PDF": "a PDF document",
    b"\x28\xb5\x2f\xfd": "compressed with zstd",
}


def read(engine: DuckDB, name: str, source: SourceSpec) -> Sql:
    """A temporary table or view of the file that the section `name` points at.

    What there is to say about its columns is left in `engine.readings[name]`.
    """
    paths = _paths(engine.spec, name, str(source.file))
    reading = engine.readings[name] = Reading()
    try:
        if all(_signature(path) == _PARQUET for path in paths):
            _view_parquet(engine, name, source, paths)
            reading.notes.append("Parquet")
        else:
            raw = RawTable(engine, name, source, reading)
            raw.load([_open(path, name, source) for path in paths])
            engine.scratch(f"_{name}_file", Columns(raw).query())
            raw.drop()
    except InputError as error:
        raise engine.spec.error(str(error)) from None
    except QueryError as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise engine.spec.error(
            f"{name}.file: cannot read {source.file}. {cause}. Export or copy it again."
        ) from None
    log.info("Read %s: %s", source.file, "; ".join(reading.notes))
    return quoted(f"_{name}_file")


def _paths(spec: Spec, name: str, file: str) -> list[Path]:
    path = spec.resolve(file)
    if path.is_dir():
        raise spec.error(
            f'{name}.file is the folder "{file}". Name a file, or several as '
            f'"{Path(file) / "*.csv"}".'
        )
    if paths := [match for match in spec.matches(file) if match.is_file()]:
        return paths
    raise spec.error(
        f'{name}.file is "{file}", and there is no such file in {path.parent}. '
        + suggest(path.name, [nearby.name for nearby in path.parent.glob("*")])
    )


def _signature(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(4)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check its permissions.") from None


def _view_parquet(engine: DuckDB, name: str, source: SourceSpec, paths: list[Path]) -> None:
    _refuse_keys(name, source, "Parquet, which knows its own types", *FileKeys.model_fields)
    query = render("files/parquet", paths=[glob.escape(str(path)) for path in paths])
    engine.run("engines/temporary", kind=Sql("view"), name=f"_{name}_file", query=query)


def _open(path: Path, name: str, source: SourceSpec) -> TextFile | Sheet:
    """By what the file holds, since its extension often says otherwise."""
    signature = _signature(path)
    if signature == _PARQUET:
        raise InputError(f"{name}.file matches Parquet and other files. Narrow the pattern.")
    if signature in _UNREADABLE:
        raise InputError(
            f"{path.name} is {_UNREADABLE[signature]}. Save it as plain xlsx, CSV or Parquet."
        )
    if path.suffix.lower() == ".parquet":
        raise InputError(f"{path.name} is not a Parquet file. Export or copy it again.")
    if signature == _ZIP:
        from rating_engine.engines.files.workbook import Sheet

        _refuse_keys(name, source, "a workbook", "encoding", "separator")
        return Sheet(path, source.sheet, name)
    _refuse_keys(name, source, "a text file", "sheet")
    return TextFile(path, source.encoding, source.separator, name)


def _refuse_keys(name: str, source: SourceSpec, what: str, *keys: str) -> None:
    for key in keys:
        if getattr(source, key) not in (None, []):
            raise InputError(f"{name}.{key} does not apply: {source.file} is {what}. Remove it.")
