"""Scans, aggregates and prices in Spark.

Spark has no transactions, so the warehouse lends it one. A job writes each table under a new name
and notes that name in `_spark_objects`, which commits with the models and versions. Only then are
Spark's public views pointed at the new tables. The tables before them stay until the next job, for
the queries that are still reading them.
"""

from __future__ import annotations

import hashlib
import json
import logging
import re
import uuid
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rating_engine.engines.base import Engine, Row
from rating_engine.engines.remote import RemoteEngine, every_row
from rating_engine.engines.spark import session
from rating_engine.engines.spark.registry import Entry, Registry
from rating_engine.engines.sql import Sql, literal, quoted, render
from rating_engine.engines.warehouse import Warehouse, view_comments
from rating_engine.errors import QueryError, RatingError, listed
from rating_engine.spec.files import FileKeys

if TYPE_CHECKING:
    from contextlib import AbstractContextManager

    from rating_engine.spec import Spec
    from rating_engine.spec.files import SourceSpec

log = logging.getLogger("rating_engine")

_COPIED_VIEWS = ("rate_table", "draft_rate_table")
# A folder that starts with an underscore is hidden from Spark.
_LOCATION = re.compile(r"staged_\w+_[0-9a-f]{12}")
_TYPES = {"INT": "INTEGER", "STRING": "VARCHAR", "TIMESTAMP_NTZ": "TIMESTAMP"}
# Such as the nanoseconds that pandas writes, or a column whose type differs between files.
_UNREADABLE_PARQUET = re.compile(r"PARQUET_TYPE_|CANNOT_MERGE")
# DuckDB's types that Parquet does not carry to Spark, and what to send instead.
_SENT_AS = [
    (r"UBIGINT|U?HUGEINT", "decimal(38, 0)"),
    (r"TIMESTAMP_.*", "timestamp"),
    (r"UUID|TIME|TIME WITH.*|INTERVAL|ENUM.*|JSON|\"?NULL\"?", "varchar"),
]


class Spark(RemoteEngine):
    dialect = "spark"

    def __init__(self, spec: Spec, store: Engine, *, read_only: bool = False) -> None:
        super().__init__(spec)
        self.store = store
        self._warehouse = Warehouse(store, store)
        self._read_only = read_only
        self._cleanup = ExitStack()
        self._prepared = False
        # The tables that the job leaves behind it, known once its work is done.
        self._kept: set[str | None] = set()

    @cached_property
    def session(self) -> Any:
        """Started by the first statement, so that a command that scans nothing never waits."""
        return self._cleanup.enter_context(session.opened(self.spec))

    @cached_property
    def _registry(self) -> Registry:
        return Registry(self.store)

    def execute(self, sql: str) -> list[Row]:
        spark = self.session
        with session.explained(sql):
            return [row.asDict() for row in spark.sql(sql).collect()]

    def _native(self, template: str, /, **context: Any) -> Sql:
        return super()._native(template, schema=_name(self.spec.schema_name), **context)

    def translate(self, sql: str) -> Sql:
        if f"{self.schema}." in sql:
            sql = self._registry.located(sql)
        return super().translate(sql)

    def describe(self, query: Sql) -> dict[str, str]:
        sql, spark = self.translate(query), self.session
        with session.explained(sql):
            found = {name: kind.upper() for name, kind in spark.sql(sql).dtypes}
        return {name: _TYPES.get(kind, kind) for name, kind in found.items()}

    def fetch(self, sql: str) -> Sql:
        spark = self.session
        with session.explained(sql):
            self.local.connection.register("_result", spark.sql(sql).toArrow())
        return quoted("_result")

    def read_file(self, name: str, source: SourceSpec) -> Sql:
        """Spark reads Parquet itself, wherever it is. Other files are read here and sent."""
        file = str(source.file)
        if "://" in file:
            return self._read_parquet(name, [file])
        path, paths = self.spec.resolve(file), self.spec.matches(file)
        has_keys = source.model_fields_set & set(FileKeys.model_fields)
        if has_keys or not paths or not (path.suffix.lower() == ".parquet" or path.is_dir()):
            return super().read_file(name, source)
        try:
            return self._read_parquet(name, [_local_path(each) for each in paths])
        except QueryError as error:
            # Only Spark knows which files of a folder hold its rows.
            if path.is_dir() or not _UNREADABLE_PARQUET.search(str(error)):
                raise
            log.warning("Spark cannot read %s, so it is read here and sent: %s", file, error)
            return super().read_file(name, source)

    def _read_parquet(self, name: str, paths: list[str]) -> Sql:
        spark = self.session
        with session.explained(paths[0]):
            rows = spark.read.option("mergeSchema", "true").parquet(*paths)
            if not (self.spec.policies and self.spec.policies.id):
                # Rows will be numbered, and Spark reads the largest file first.
                rows = rows.orderBy("_metadata.file_path", "_metadata.row_index")
            return self._temporary(name, rows)

    def load(self, name: str, query: Sql) -> Sql:
        columns = {column: _sent_as(kind) for column, kind in self.local.describe(query).items()}
        query = render("engines/duckdb/portable_types", query=query, columns=columns)
        spark = self.session
        with session.explained(query):
            if not session.is_on_this_machine(spark):
                rows = self.local.connection.sql(query).to_arrow_table()
                return self._temporary(name, spark.createDataFrame(rows))
            path = self.folder / f"{uuid.uuid4().hex}.parquet"
            self.local.run("engines/duckdb/write_parquet", query=query, path=path)
            return self._temporary(name, spark.read.parquet(_local_path(path)))

    def _temporary(self, name: str, rows: Any) -> Sql:
        """Under a name that no other job in the session has."""
        view = _fresh(name)
        rows.createTempView(view)
        self._cleanup.callback(self._quietly, "drop_view", name=_name(view))
        return quoted(view)

    def _quietly(self, template: str, /, **context: Any) -> None:
        with suppress(RatingError):  # what is left behind, the next job sweeps up
            self._own(template, **context)

    def _write(self, name: str, query: Sql) -> str:
        self._prepare()
        location = _fresh(name)
        self._cleanup.callback(self._drop_unless_kept, location)
        self._own("create_as", name=_name(location), query=self.translate(query))
        return location

    def _drop_unless_kept(self, location: str) -> None:
        if location not in self._kept:
            self._quietly("drop_table", name=_name(location))

    def scratch(self, name: str, query: Sql) -> Sql:
        self.record("engines/temporary", kind=Sql("table"), name=name, query=query)
        return Sql(f"{self.schema}.{quoted(self._write(name, query))}")

    def stage(self, name: str, query: Sql) -> Sql:
        self.record("engines/replace_table", name=name, query=query)
        self._registry.note(Entry(name, self._write(name, query), published=True))
        # What an earlier job wrote without Spark would now be out of date.
        if name in self.store.objects():
            none = render("sources/filtered", source=self.store.staged(name), condition=False)
            self.store.stage(name, none)
        return self.staged(name)

    def discard(self, name: str) -> None:
        self._registry.forget(name)

    def expose(
        self, view: str, tables: Mapping[str, str], comments: Mapping[str, str], **context: Any
    ) -> None:
        names = {key: self.staged(table) for key, table in tables.items()}
        query = render(f"views/{view}", tables=names, **context)
        self.record("engines/replace_view", view=view, query=query)
        self._define(view, query, comments)

    def _define(self, view: str, query: Sql, comments: Mapping[str, str]) -> None:
        self.describe(query)  # so that it fails now, while the job can still roll back
        self._registry.note(Entry(view, definition=query[:], comments=json.dumps(dict(comments))))

    def _listed(self) -> set[str]:
        """What Spark's catalog has in the schema."""
        if not self._own("schema", name=self.spec.schema_name):
            return set()
        return {row["tableName"] for row in self._own("objects") if not row["isTemporary"]}

    def objects(self) -> set[str]:
        # With nothing noted, there is no need to start Spark.
        return self._registry.readable(self._listed()) if self._registry.entries else set()

    def _prepare(self) -> None:
        """Before the first write: claim the schema, and sweep up tables that nothing names."""
        if self._prepared:
            return
        present = self._listed()
        ours = set(filter(_LOCATION.fullmatch, present))
        locations = {entry.location for entry in self._registry.committed}
        if present - ours and not ours & locations:
            raise self.spec.error(
                f'The Spark schema "{self.spec.schema_name}" already holds '
                f"{listed(sorted(present - ours))}, which this warehouse did not write. Set "
                "`schema` to a name of its own, or drop that schema in Spark."
            )
        if not present:
            self._own("create_schema")
        # A view that has not caught up still reads a table that nothing names.
        if not self._read_only and all(entry.published for entry in self._registry.committed):
            for location in ours - locations:
                self._own("drop_table", name=_name(location))
        self._prepared = True

    def _copy_rates(self) -> None:
        """Write each rate table that has changed as a Spark table."""
        for view in set(_COPIED_VIEWS) & self.store.objects():
            lines = sorted(map(repr, self._warehouse.rows(view)))
            digest = hashlib.sha256("\n".join(lines).encode()).hexdigest()
            table = f"_{view}"
            known = self._registry.entries.get(table)
            is_lost = self._prepared and known and table not in self.objects()
            if (known.digest == digest if known else not lines) and not is_lost:
                continue
            types = self.store.describe(every_row(self.store.staged(view)))
            frame = self.local.upload("_rates", self._warehouse.frame(view))
            casts = {column: Sql(kind) for column, kind in types.items()}
            typed = render("engines/duckdb/portable_types", query=every_row(frame), columns=casts)
            location = self._write(table, every_row(self.load(table, typed)))
            self._registry.note(Entry(table, location, digest, published=True))
            self._define(view, every_row(self.staged(table)), view_comments(view))

    def in_schema(self) -> AbstractContextManager[None]:
        return nullcontext()  # every name is qualified

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Inside the store's transaction, which is the one that commits."""
        yield
        self._copy_rates()
        self._kept = {entry.location for entry in self._registry.entries.values()}

    def publish(self) -> None:
        """Point Spark's views at what is committed, by this job or by one that was cut short."""
        behind = [view for view in self._registry.entries.values() if not view.published]
        if self._read_only or not behind:
            return
        try:
            present = self.objects()
            for view in behind:
                if view.name in present:
                    self._replace_view(view)
            self._registry.mark_published()
        except RatingError as error:
            cause = str(error) if isinstance(error, QueryError) else "Spark cannot be reached."
            raise RatingError(
                f"The job is saved in the warehouse, but Spark's views may still show the earlier "
                f"results: {cause} Run `rating-engine check` to bring them up to date."
            ) from error

    def _replace_view(self, view: Entry) -> None:
        query, comments = Sql(view.definition), json.loads(str(view.comments))
        texts = {column: self.translate(literal(text)) for column, text in comments.items()}
        columns = {_name(column): texts.get(column) for column in self.describe(query)}
        self._own(
            "replace_view",
            name=_name(view.name),
            columns=columns,
            comment=texts[""],
            query=self.translate(query),
        )

    def close(self) -> None:
        self._cleanup.close()
        super().close()


def _name(name: str) -> Sql:
    return Sql("`" + name.replace("`", "``") + "`")


def _fresh(name: str) -> str:
    return f"staged_{name.strip('_')}_{uuid.uuid4().hex[:12]}"


def _local_path(path: Path) -> str:
    """On this machine's disk whatever the cluster's default, and not taken as a pattern."""
    return "file://" + re.sub(r"([\[\]{}*?\\])", r"\\\1", str(path))


def _sent_as(kind: str) -> Sql | None:
    return next((Sql(other) for names, other in _SENT_AS if re.fullmatch(names, kind)), None)
