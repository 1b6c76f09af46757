"""Reads users' files into DuckDB."""

import glob

from rating_engine.engines.base import Engine
from rating_engine.engines.files.numbers import decimal_mark, read_number
from rating_engine.engines.files.text import read_rows
from rating_engine.engines.sql import Sql, quoted, render
from rating_engine.errors import QueryError, suggest
from rating_engine.spec.files import SourceSpec

__all__ = ["decimal_mark", "read", "read_number", "read_rows"]


def read(engine: Engine, name: str, source: SourceSpec) -> Sql:
    """A temporary table or view of the file that the section `name` points at."""
    spec = engine.spec
    path = spec.resolve(str(source.file))
    paths = [str(path)] if path.is_file() else sorted(glob.glob(str(path), recursive=True))
    if not paths:
        nearby = [found.name for found in path.parent.glob("*")]
        raise spec.error(
            f'{name}.file is "{source.file}", and there is no such file in {path.parent}. '
            + suggest(path.name, nearby)
        )
    parquet = path.suffix.lower() == ".parquet"
    query = render("sources/file", paths=paths, parquet=parquet)
    try:
        kind = Sql("view" if parquet else "table")
        engine.run("engines/temporary", kind=kind, name=f"_{name}_file", query=query)
    except QueryError as error:
        raise spec.error(f"{name}.file: cannot read {path.name}. {error}") from None
    return quoted(f"_{name}_file")
