"""What the stages ask of a database."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import TYPE_CHECKING, Any

from rating_engine.engines import dialects
from rating_engine.engines.reading import Reading
from rating_engine.engines.sql import Sql, quoted, render

if TYPE_CHECKING:
    import pandas as pd
    from numpy.typing import NDArray

    from rating_engine.spec import Spec
    from rating_engine.spec.files import SourceSpec

Row = dict[str, Any]

_OF_A_STAGE = ("engines/replace_table", "engines/temporary")


def in_order(rows: Iterable[Row]) -> list[Row]:
    """With the `position` that a view sorts them by."""
    return [{"position": position, **row} for position, row in enumerate(rows)]


class Engine(ABC):
    """Runs templates, which see the spec's schema as `schema`.

    Methods take a template's name and its context. Types are named as DuckDB names them.
    """

    dialect: str

    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.schema = quoted(spec.schema_name)
        self.recorded: list[tuple[str, Sql]] | None = None
        # How each section's file was read. `read_file` leaves it here.
        self.readings: dict[str, Reading] = {}

    def statement(self, template: str, /, **context: Any) -> str:
        """A template as this engine runs it."""
        return self.translate(self.record(template, **context))

    def record(self, template: str, /, **context: Any) -> Sql:
        """A template in DuckDB SQL, noted as one that the job runs."""
        sql = render(template, schema=self.schema, **context)
        if self.recorded is not None:
            self.recorded.append((template, sql))
        return sql

    def translate(self, sql: str) -> Sql:
        return Sql(dialects.transpile(sql, self.dialect))

    def script(self, statements: Sequence[tuple[str, Sql]]) -> str:
        """Recorded statements as this engine ran them, without the warehouse's bookkeeping."""
        return "\n\n".join(
            f"-- {template}.sql\n{self.translate(sql)};"
            for template, sql in statements
            if not template.startswith(("warehouse/", "engines/")) or template in _OF_A_STAGE
        )

    def run(self, template: str, /, **context: Any) -> None:
        self.execute(self.statement(template, **context))

    def rows(self, template: str, /, **context: Any) -> list[Row]:
        return self.execute(self.statement(template, **context))

    def row(self, template: str, /, **context: Any) -> Row:
        (only,) = self.rows(template, **context)
        return only

    def create_schema(self) -> None:
        self.run("warehouse/create_schema")

    def stage(self, name: str, query: Sql) -> Sql:
        """Replace a table of policy-level rows. Readers see it only once the job commits."""
        self.run("engines/replace_table", name=name, query=query)
        return self.staged(name)

    def staged(self, name: str) -> Sql:
        """Where the rows last staged under a name are."""
        return Sql(f"{self.schema}.{quoted(name)}")

    def discard(self, name: str) -> None:
        """Drop what `stage` wrote."""
        self.run("engines/drop_table", name=name)

    def scratch(self, name: str, query: Sql) -> Sql:
        """Create or replace a table that lasts as long as the job."""
        self.run("engines/temporary", kind=Sql("table"), name=name, query=query)
        return quoted(name)

    def numbered_scratch(self, name: str, query: Sql) -> tuple[Sql, str]:
        """As `scratch`, and the name of a column that numbers its rows with no gap."""
        numbered = render("sources/numbered", source=Sql(f"(\n{query}\n)"))
        return self.scratch(name, numbered), "row_id"

    @abstractmethod
    def execute(self, sql: str) -> list[Row]:
        """Run a statement in the engine's own dialect. Raises QueryError."""

    @abstractmethod
    def arrays(self, template: str, /, **context: Any) -> dict[str, NDArray[Any]]:
        """A query's columns, which must hold no NULL."""

    @abstractmethod
    def frame(self, template: str, /, **context: Any) -> pd.DataFrame: ...

    @abstractmethod
    def describe(self, query: Sql) -> dict[str, str]:
        """The name and type of each column of a query, without running it."""

    @abstractmethod
    def read_file(self, name: str, source: SourceSpec) -> Sql:
        """Make a source's file readable for as long as the job lasts. `name` is its section."""

    @abstractmethod
    def upload(self, name: str, frame: pd.DataFrame) -> Sql:
        """Make a frame readable for as long as the job lasts. NaN becomes NULL."""

    @abstractmethod
    def objects(self) -> set[str]:
        """The tables and views in the schema."""

    @abstractmethod
    def in_schema(self) -> AbstractContextManager[None]:
        """While open, unqualified names mean the spec's schema."""

    @abstractmethod
    def transaction(self) -> AbstractContextManager[None]:
        """Commits on success and rolls back on any exception."""

    @abstractmethod
    def close(self) -> None: ...

    def expose(
        self, view: str, tables: Mapping[str, str], comments: Mapping[str, str], **context: Any
    ) -> None:
        """Create or replace the public view warehouse/views/VIEW.sql.

        The template finds each staged table of `tables` in its own `tables`, under the same key.
        `comments` has one for each column, and the grain under "".
        """
        # Unqualified names keep a view working whatever the database file is called.
        names = {key: quoted(table) for key, table in tables.items()}
        query = render(f"views/{view}", tables=names, **context)
        with self.in_schema():
            self.run("engines/replace_view", view=view, query=query)
            for column, comment in comments.items():
                self.run("engines/comment", view=view, column=column, comment=comment)
