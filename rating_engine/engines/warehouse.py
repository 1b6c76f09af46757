"""The rating schema: its migrations, its public views, and the small tables behind them."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from functools import cache
from typing import TYPE_CHECKING, Any

from rating_engine.engines import dialects
from rating_engine.engines.base import Engine, Row
from rating_engine.errors import InputError, listed, suggest
from rating_engine.resources import ROOT

if TYPE_CHECKING:
    import pandas as pd

_MIGRATIONS = {
    int(path.name.split("_")[0]): path
    for path in sorted((ROOT / "warehouse/migrations").glob("*.sql"))
}
_VIEWS = {path.stem: path for path in sorted((ROOT / "warehouse/views").glob("*.sql"))}
_ROWS_PER_INSERT = 500


@cache
def view_comments(view: str) -> dict[str, str]:
    """The comments in a view's file: its grain under "", then one for each fixed column."""
    text = _VIEWS[view].read_text(encoding="utf-8")
    grain = " ".join(re.findall(r"^-- (.*)", text, re.M))
    return {"": grain, **dict(re.findall(r'(\w+)"?,?  -- (.*)', text))}


@cache
def is_policy_level(view: str) -> bool:
    """Such a view takes its columns from the user's data, so the job that fills it creates it."""
    return "{{" in _VIEWS[view].read_text(encoding="utf-8")


class Warehouse:
    """`engine` scans policies. `store` holds everything smaller, and is most often the same."""

    def __init__(self, engine: Engine, store: Engine) -> None:
        self.engine = engine
        self.store = store

    def pending_migrations(self) -> list[int]:
        objects, schema = self.store.objects(), self.store.spec.schema_name
        if "_migrations" not in objects:
            if objects:
                raise self.store.spec.error(
                    f'The schema "{schema}" already holds {listed(sorted(objects))}, which are '
                    "not ours. Set `schema` to a name of its own."
                )
            return list(_MIGRATIONS)
        applied = {row["migration"] for row in self.rows("_migrations")}
        if applied - set(_MIGRATIONS):
            raise InputError(
                f'The schema "{schema}" has format {max(applied)}, from a newer release than '
                f"this one (format {max(_MIGRATIONS)}). Upgrade rating-engine to open it."
            )
        return sorted(set(_MIGRATIONS) - applied)

    def migrate(self) -> None:
        """Bring the schema up to this release, inside the caller's transaction."""
        if not (pending := self.pending_migrations()):
            return
        self.store.create_schema()
        with self.store.in_schema():
            for number in pending:
                script = _MIGRATIONS[number].read_text(encoding="utf-8")
                for statement in re.split(r";\s*$", script, flags=re.M):
                    if statement.strip():
                        self.store.execute(dialects.transpile(statement, self.store.dialect))
        self.append("_migrations", [{"migration": number} for number in pending])
        for view in _VIEWS:
            if not is_policy_level(view):
                self.store.expose(view, {}, view_comments(view))

    def expose(
        self, view: str, tables: Mapping[str, str], comments: Mapping[str, str], **context: Any
    ) -> None:
        """Create a policy-level view. `comments` covers the columns named after the user's."""
        self.engine.expose(view, tables, {**view_comments(view), **comments}, **context)

    def holder(self, view: str) -> Engine:
        return self.engine if view in _VIEWS and is_policy_level(view) else self.store

    def views(self) -> list[str]:
        """The public views that exist."""
        objects = {engine: engine.objects() for engine in {self.engine, self.store}}
        return [view for view in _VIEWS if view in objects[self.holder(view)]]

    def frame(self, view: str, /, **equal: object) -> pd.DataFrame:
        """The rows of a public view whose columns have the given values."""
        if view not in _VIEWS:
            raise InputError(f'There is no view "{view}". {suggest(view, _VIEWS)}')
        if is_policy_level(view) and view not in self.engine.objects():
            raise InputError(f'No command has written "{view}" yet. {view_comments(view)[""]}')
        return self.holder(view).frame("warehouse/read", name=view, equal=equal)

    def rows(self, name: str, /, **equal: object) -> list[Row]:
        """As `frame`, for a view or a table, and without the cost of importing pandas."""
        return self.holder(name).rows("warehouse/read", name=name, equal=equal)

    def append(self, table: str, rows: Sequence[Row] | pd.DataFrame) -> None:
        """A column that a row leaves out is NULL."""
        if isinstance(rows, Sequence):
            columns = list(dict.fromkeys(column for row in rows for column in row))
            for start in range(0, len(rows), _ROWS_PER_INSERT):
                batch = rows[start : start + _ROWS_PER_INSERT]
                self.store.run("warehouse/insert", name=table, columns=columns, rows=batch)
        elif len(rows):
            upload = self.store.upload("_upload", rows)
            self.store.run("warehouse/copy", name=table, columns=list(rows), upload=upload)

    def delete(self, table: str, /, **equal: object) -> None:
        self.store.run("warehouse/delete", name=table, equal=equal)

    def replace(self, table: str, rows: Sequence[Row] | pd.DataFrame, /, **equal: object) -> None:
        """Replace the rows that have the given values, which the new rows take too."""
        self.delete(table, **equal)
        if isinstance(rows, Sequence):
            self.append(table, [{**row, **equal} for row in rows])
        else:
            self.append(table, rows.assign(**equal))

    def update(self, table: str, values: Row, /, **equal: object) -> None:
        self.store.run("warehouse/update", name=table, changes=values, equal=equal)
