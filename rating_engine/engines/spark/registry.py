"""Which Spark table or query stands behind each name in the schema."""

from dataclasses import asdict, dataclass, replace

import sqlglot
from sqlglot import exp

from rating_engine.engines.base import Engine
from rating_engine.engines.warehouse import Warehouse

_TABLE = "_spark_objects"


@dataclass(frozen=True)
class Entry:
    """A table, which has a location, or a view, which has a definition."""

    name: str
    location: str | None = None
    digest: str | None = None
    definition: str | None = None
    comments: str | None = None
    # False for a view that Spark's catalog has yet to catch up with.
    published: bool = False


class Registry:
    """It is kept in the warehouse, so it commits or rolls back with the job."""

    def __init__(self, store: Engine) -> None:
        self._store, self._warehouse = store, Warehouse(store, store)
        rows = self._warehouse.rows(_TABLE) if _TABLE in store.objects() else []
        # As the job found them, and as it has left them so far.
        self.committed = [Entry(**row) for row in rows]
        self.entries = {entry.name: entry for entry in self.committed}

    def note(self, entry: Entry) -> None:
        self.entries[entry.name] = entry
        self._warehouse.replace(_TABLE, [asdict(entry)], name=entry.name)
        for view in list(self.entries.values()):
            if view.published and self._reads(view, entry):
                self.note(replace(view, published=False))

    def forget(self, name: str) -> None:
        if self.entries.pop(name, None):
            self._warehouse.delete(_TABLE, name=name)

    def mark_published(self) -> None:
        with self._store.transaction():
            self._warehouse.update(_TABLE, {"published": True}, published=False)

    def readable(self, present: set[str]) -> set[str]:
        """The names that still have their rows, given the tables that Spark has."""
        entries = self.entries.values()
        lost = [entry for entry in entries if entry.location and entry.location not in present]
        return {
            entry.name
            for entry in entries
            if not any(entry is table or self._reads(entry, table) for table in lost)
        }

    def located(self, sql: str) -> str:
        """A statement that reads the schema's tables and views as this job has left them."""
        return self._located(sql).sql("duckdb")

    def _located(self, sql: str) -> exp.Expr:
        tree = sqlglot.parse_one(sql, dialect="duckdb")
        for table in list(tree.find_all(exp.Table)):
            is_ours = table.db == self._store.spec.schema_name
            found = self.entries.get(table.name) if is_ours else None
            if found and found.definition:
                alias = exp.TableAlias(this=table.args["alias"].this if table.alias else table.this)
                table.replace(exp.Subquery(this=self._located(found.definition), alias=alias))
            elif found:
                table.set("this", exp.to_identifier(found.location, quoted=True))
        return tree

    def _reads(self, view: Entry, other: Entry) -> bool:
        return self._store.staged(other.name) in (view.definition or "")
