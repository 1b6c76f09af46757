"""A warehouse in a DuckDB file."""

from __future__ import annotations

import logging
import re
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import duckdb

from rating_engine.engines.base import Engine, Row
from rating_engine.engines.sql import Sql, quoted, render
from rating_engine.errors import InputError, QueryError, RatingError, WarehouseBusy

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from rating_engine.spec import Spec
    from rating_engine.spec.files import SourceSpec

log = logging.getLogger("rating_engine")

_CATALOG = "_warehouse"
# It takes seconds to plan a sum over priced policies that are joined to their claims.
_SLOW_TO_PLAN = "partial_aggregate_pushdown"
_BAD_VALUES = (duckdb.ConversionException, duckdb.InvalidInputException, duckdb.OutOfRangeException)


class DuckDB(Engine):
    """With no path, a private database in memory."""

    dialect = "duckdb"

    def __init__(self, spec: Spec, path: Path | None = None, *, read_only: bool = False) -> None:
        super().__init__(spec)
        self.path = path
        self.connection = duckdb.connect(config=_settings(spec, path))
        self._created = False
        self._committed = False
        self.run("engines/duckdb/set", setting="enable_progress_bar", value=False)
        self.run("engines/duckdb/set", setting="file_search_path", value=spec.path.parent)
        with suppress(QueryError):  # a later DuckDB may not have it
            self.run("engines/duckdb/set", setting="disabled_optimizers", value=_SLOW_TO_PLAN)
        if path:
            try:
                self._attach(path, read_only)
            except BaseException:
                self.connection.close()
                raise

    def _attach(self, path: Path, read_only: bool) -> None:
        deadline = time.monotonic() + self.spec.wait
        while True:
            is_new = not path.exists()
            try:
                self.run(
                    "engines/duckdb/attach",
                    path=path,
                    catalog=_CATALOG,
                    read_only=read_only,
                    is_new=is_new,
                )
            except QueryError as error:
                holder = _holder(str(error))
                if re.search(r"Corrupt database|Could not read enough bytes", str(error)):
                    raise InputError(
                        f"The warehouse {path} is damaged or cut short, and was left as it is: "
                        f"{error}. Restore it from a backup, since it holds the published versions."
                    ) from None
                if holder is None:
                    raise InputError(
                        f"Cannot open the warehouse {path}: {error.__cause__} Set `warehouse` to "
                        "a DuckDB file, or a new file, in a folder that you can write to."
                    ) from None
                if time.monotonic() >= deadline:
                    raise WarehouseBusy(
                        f"{path.name} is held by {holder}, and was not free within "
                        f"{self.spec.wait:g} s. Close that connection, raise `wait`, or point "
                        "readers at a snapshot."
                    ) from None
                log.info("Waiting for %s, held by %s", path.name, holder)
                time.sleep(0.1)
            else:
                self._created = is_new
                self._use("main")
                return

    def _use(self, schema: str) -> None:
        self.run("engines/duckdb/use", catalog=_CATALOG, name=schema)

    @contextmanager
    def _running(self, sql: str) -> Iterator[duckdb.DuckDBPyConnection]:
        try:
            yield self.connection.execute(sql)
        except duckdb.Error as error:
            message = str(error).split("\n\nLINE")[0].strip()
            if isinstance(error, duckdb.OutOfMemoryException):
                # DuckDB's own advice is in SET statements, which a spec has no place for.
                message = (
                    f"{message.splitlines()[0].rstrip('.')}. At the top of {self.spec.path.name}, "
                    "raise memory_limit, lower threads, or set spill_folder to a disk with room."
                )
            raise QueryError(message, sql, bad_value=isinstance(error, _BAD_VALUES)) from error

    def execute(self, sql: str) -> list[Row]:
        with self._running(sql) as cursor:
            names = [column[0] for column in cursor.description or ()]
            return [dict(zip(names, row, strict=True)) for row in cursor.fetchall()]

    def accepts(self, template: str, /, **context: Any) -> bool:
        """Whether a query over files runs. It runs aside, as a failure would end the job."""
        with closing(self.connection.cursor()) as aside:
            try:
                aside.execute(render(template, **context)).fetchall()
            except duckdb.Error:
                return False
        return True

    def arrays(self, template: str, /, **context: Any) -> dict[str, NDArray[Any]]:
        with self._running(self.statement(template, **context)) as cursor:
            return dict(cursor.fetchnumpy())

    def numbered_scratch(self, name: str, query: Sql) -> tuple[Sql, str]:
        # Numbering would hold the query to one thread, and a range of rowid is found at once.
        return self.scratch(name, query), "rowid"

    def frame(self, template: str, /, **context: Any) -> pd.DataFrame:
        with self._running(self.statement(template, **context)) as cursor:
            return cursor.df()

    def describe(self, query: Sql) -> dict[str, str]:
        columns = self.execute(render("engines/duckdb/describe", query=query))
        return {column["column_name"]: column["column_type"] for column in columns}

    def read_file(self, name: str, source: SourceSpec) -> Sql:
        from rating_engine.engines import files

        return files.read(self, name, source)

    def upload(self, name: str, frame: pd.DataFrame) -> Sql:
        self.connection.register(name, frame)
        return quoted(name)

    def objects(self) -> set[str]:
        rows = self.rows("engines/duckdb/objects", catalog=_CATALOG, name=self.spec.schema_name)
        return {row["name"] for row in rows}

    @contextmanager
    def in_schema(self) -> Iterator[None]:
        self._use(self.spec.schema_name)
        try:
            yield
        finally:
            with suppress(QueryError):  # a failed transaction refuses everything until it ends
                self._use("main")

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self.connection.begin()
        try:
            yield
        except BaseException:
            with suppress(duckdb.Error):
                self.connection.rollback()
            raise
        try:
            self.connection.commit()
        except duckdb.Error as error:
            is_barred = re.search(r"Permission denied|Read-only file system", str(error))
            fix = "Make its folder writable" if is_barred else "Free some disk space"
            raise RatingError(
                f"Could not write {self.path}: {str(error).rstrip('.')}. {fix} and run again."
            ) from error
        self._committed = True

    def close(self) -> None:
        if self.path and self._created and not self._committed:
            # Removed while still locked, so that no other job can have opened it.
            with suppress(OSError):
                self.path.unlink()
        self.connection.close()


def _settings(spec: Spec, path: Path | None) -> dict[str, Any]:
    spill = spec.resolve(spec.spill_folder) if spec.spill_folder else f"{path or spec.path}.tmp"
    settings = {
        "autoinstall_known_extensions": False,
        "temp_directory": str(spill),
        "threads": spec.threads,
        "memory_limit": spec.memory_limit,
    }
    return {setting: value for setting, value in settings.items() if value is not None}


def _holder(message: str) -> str | None:
    """Who holds the file, if that is why it would not open."""
    if found := re.search(r"(?:lock is held|already open) in\s+(.+?\(PID \d+\))", message, re.S):
        return found[1]
    if re.search(r"file handle conflict|already attached", message):
        return "another connection of this process"
    if re.search(r"set lock on file|used by another process", message):
        return "another process"
    return None
