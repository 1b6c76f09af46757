"""What the engines that run in another process share."""

from __future__ import annotations

import shutil
from abc import abstractmethod
from functools import cached_property
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rating_engine.engines.base import Engine, Row
from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.folders import new_folder
from rating_engine.engines.sql import Sql, render

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from rating_engine.spec import Spec
    from rating_engine.spec.files import SourceSpec


def require(spec: Spec, module: str, feature: str, *, extra: str) -> None:
    if find_spec(module) is None:
        raise spec.error(
            f"{feature} needs {module}, which is not installed. From the folder of rating-engine, "
            f'run: pip install ".[{extra}]"'
        )


class RemoteEngine(Engine):
    """Files go in, and results come out, by way of a private DuckDB.

    So a file is read, and a frame is typed, in one way whatever the engine.
    """

    @cached_property
    def local(self) -> DuckDB:
        local = DuckDB(self.spec)
        local.readings = self.readings
        return local

    @cached_property
    def folder(self) -> Path:
        """For files on their way in or out."""
        return new_folder(self.spec)

    def _own(self, template: str, /, **context: Any) -> list[Row]:
        """Run one of the templates that are written for this engine alone."""
        return self.execute(self._native(template, **context))

    def _native(self, template: str, /, **context: Any) -> Sql:
        return render(f"engines/{self.dialect}/{template}", **context)

    @abstractmethod
    def load(self, name: str, query: Sql) -> Sql:
        """Make the rows of a query on `local` readable here for as long as the job lasts."""

    @abstractmethod
    def fetch(self, sql: str) -> Sql:
        """Make the rows of a statement readable on `local`, until the next fetch."""

    def arrays(self, template: str, /, **context: Any) -> dict[str, NDArray[Any]]:
        result = self.fetch(self.statement(template, **context))
        return self.local.arrays("sources/filtered", source=result, condition=True)

    def frame(self, template: str, /, **context: Any) -> pd.DataFrame:
        result = self.fetch(self.statement(template, **context))
        return self.local.frame("sources/filtered", source=result, condition=True)

    def read_file(self, name: str, source: SourceSpec) -> Sql:
        return self.load(f"_{name}_file", every_row(self.local.read_file(name, source)))

    def upload(self, name: str, frame: pd.DataFrame) -> Sql:
        return self.load(name, every_row(self.local.upload(name, frame)))

    def close(self) -> None:
        if "local" in vars(self):
            self.local.close()
        if "folder" in vars(self):
            shutil.rmtree(self.folder, ignore_errors=True)


def every_row(relation: Sql) -> Sql:
    return render("sources/filtered", source=relation, condition=True)
