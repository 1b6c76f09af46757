"""A warehouse in a PostgreSQL database.

A job is one repeatable-read transaction, so every stage sees the same policies and readers see
none of its work until it commits.
"""

from __future__ import annotations

import hashlib
import logging
import re
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

import psycopg

from rating_engine.engines.base import Row
from rating_engine.engines.postgres import session, types
from rating_engine.engines.remote import RemoteEngine
from rating_engine.engines.sql import Sql, quoted, render, subquery
from rating_engine.errors import InputError, QueryError, RatingError, WarehouseBusy, listed

if TYPE_CHECKING:
    from rating_engine.spec import Spec

log = logging.getLogger("rating_engine")

_COLUMNS_CHANGED = "42P16"
_CHUNK_BYTES = 1 << 20


class Postgres(RemoteEngine):
    dialect = "postgres"

    def __init__(self, spec: Spec, *, read_only: bool = False, create: bool = True) -> None:
        super().__init__(spec)
        self.connection = session.connect(spec)
        # Tables whose columns have changed. Views may still read them until the job ends.
        self._retired: list[str] = []
        try:
            milliseconds = min(max(spec.wait, 0.001), 1e6) * 1000  # 0 would wait for ever
            self._set(**session.SETTINGS, lock_timeout=f"{milliseconds:.0f}")
            if self.connection.info.parameter_status("server_encoding") != "UTF8":
                raise spec.error("warehouse is not a UTF8 database. Point it at one that is.")
            if not create and not self.objects():
                raise InputError(
                    f'The warehouse has no schema "{spec.schema_name}" yet. '
                    "Create it with `rating-engine run`."
                )
            if not read_only:
                self._lock()
        except BaseException:
            self.connection.close()
            raise

    def _set(self, **settings: str) -> None:
        self._own("set", settings=settings)

    def _lock(self) -> None:
        """Take the schema's advisory lock, which the server frees when the connection ends."""
        digest = hashlib.sha256(f"rating-engine {self.spec.schema_name}".encode()).digest()
        key = int.from_bytes(digest[:8]) >> 1
        deadline = time.monotonic() + self.spec.wait
        while not self._own("lock", key=key)[0]["locked"]:
            holders = self._own("lock_holder", key=key)
            holder = "".join(f" (user {row['name']}, server PID {row['pid']})" for row in holders)
            if time.monotonic() >= deadline:
                raise WarehouseBusy(
                    f'The schema "{self.spec.schema_name}" is held by another job{holder}, and '
                    f"was not free within {self.spec.wait:g} s. Let it finish, or raise `wait`."
                )
            log.info("Waiting for another job%s", holder)
            time.sleep(0.1)

    @contextmanager
    def _running(self, sql: str) -> Iterator[Any]:
        try:
            with self.connection.cursor() as cursor:
                yield cursor
        except psycopg.Error as error:
            raise session.explained(error, sql, self.connection, self.spec) from error

    @contextmanager
    def _attempt(self) -> Iterator[None]:
        """A failure inside leaves the job's transaction usable."""
        with self._running("savepoint"), self.connection.transaction():
            yield

    def execute(self, sql: str) -> list[Row]:
        with self._running(sql) as cursor:
            cursor.execute(sql)
            if cursor.description is None:
                return []
            names = [column.name for column in cursor.description]
            return [
                dict(zip(names, map(types.plain, row), strict=True)) for row in cursor.fetchall()
            ]

    def translate(self, sql: str) -> Sql:
        if re.search(r"row_number\(\) over \(\)", sql, re.IGNORECASE):
            # Parallel workers would deliver the rows in another order on each scan.
            self._set(max_parallel_workers_per_gather="0")
        return super().translate(sql)

    def _columns(self, query: Sql) -> list[Any]:
        sql = self._native("no_rows", query=query)
        with self._attempt(), self._running(sql) as cursor:
            return list(cursor.execute(sql).description)

    def _types(self, query: Sql) -> dict[str, str]:
        return {column.name: types.in_duckdb(column) for column in self._columns(query)}

    def _shape(self, query: Sql) -> list[tuple[str, int, str]]:
        return [(each.name, each.type_code, each.type_display) for each in self._columns(query)]

    def describe(self, query: Sql) -> dict[str, str]:
        return self._types(self.translate(query))

    def fetch(self, sql: str) -> Sql:
        columns = self._types(Sql(sql))
        path, copy_out = self.folder / "result.csv", self._native("copy_out", query=Sql(sql))
        with self._running(sql) as cursor, cursor.copy(copy_out) as rows, path.open("wb") as file:
            file.writelines(rows)
        nearest = {"DECIMAL": "DOUBLE", "OTHER": "VARCHAR"}
        columns = {name: nearest.get(found, found) for name, found in columns.items()}
        return subquery("engines/duckdb/read_copied", path=path, columns=columns)

    def load(self, name: str, query: Sql) -> Sql:
        columns = {column: types.in_postgres(t) for column, t in self.local.describe(query).items()}
        path = self.folder / "load.csv"
        self.local.run("engines/duckdb/write_copied", query=query, path=path)
        table = self._temporary(name)
        self._own("create_columns", table=table, columns=columns)
        sql = self._native("copy_in", table=table)
        with self._running(sql) as cursor, cursor.copy(sql) as rows, path.open("rb") as file:
            while chunk := file.read(_CHUNK_BYTES):
                rows.write(chunk)
        path.unlink()
        self._own("analyze", table=table)
        return table

    def _temporary(self, name: str) -> Sql:
        table = Sql(f"pg_temp.{quoted(name)}")
        self._own("drop", kind=Sql("table"), name=table)
        return table

    def scratch(self, name: str, query: Sql) -> Sql:
        self.record("engines/temporary", kind=Sql("table"), name=name, query=query)
        # The query may read the table that it replaces.
        self._own("create_as", table=self._temporary("_next"), query=self.translate(query))
        table = self._temporary(name)
        self._own("rename", table=Sql("pg_temp._next"), name=name)
        self._own("analyze", table=table)
        return table

    def create_schema(self) -> None:
        # Even IF NOT EXISTS needs the right to create schemas, which an analyst may not have.
        if not self._own("schema", name=self.spec.schema_name):
            super().create_schema()

    def stage(self, name: str, query: Sql) -> Sql:
        self.record("engines/replace_table", name=name, query=query)
        table, query = self.staged(name), self.translate(query)
        if name not in self.objects():
            self._own("create_as", table=table, query=query)
        elif self._shape(query) == self._shape(self._native("all", name=table)):
            # Readers keep the old rows, unblocked. A new table would look empty to their snapshots.
            self._own("refill", table=table, query=query)
        else:
            self._own("create_as", table=self.staged("_next"), query=query)
            self.discard(name)
            self._own("rename", table=self.staged("_next"), name=name)
        self._own("analyze", table=table)
        return table

    def discard(self, name: str) -> None:
        if name in self.objects():
            self._retired.append(f"_retired_{len(self._retired)}")
            self._own("rename", table=self.staged(name), name=self._retired[-1])

    def expose(
        self, view: str, tables: Mapping[str, str], comments: Mapping[str, str], **context: Any
    ) -> None:
        names = {key: quoted(table) for key, table in tables.items()}
        query = render(f"views/{view}", tables=names, **context)
        self.record("engines/replace_view", view=view, query=query)
        query, name = self.translate(query), self.staged(view)
        with self.in_schema():
            if view not in self.objects():
                self._own("replace_view", view=name, query=query)
            elif not self._is_defined_as(name, query):  # replacing a view locks its readers out
                self._redefine(name, query)
        for column, comment in comments.items():
            self.execute(
                render(
                    "engines/comment", schema=self.schema, view=view, column=column, comment=comment
                )
            )

    def _is_defined_as(self, view: Sql, query: Sql) -> bool:
        candidate = Sql("pg_temp._candidate")
        self._own("replace_view", view=candidate, query=query)
        (row,) = self._own("same_views", first=view[:], second=candidate[:])
        self._own("drop", kind=Sql("view"), name=candidate)
        return bool(row["same"])

    def _redefine(self, view: Sql, query: Sql) -> None:
        try:
            with self._attempt():
                self._own("replace_view", view=view, query=query)
        except QueryError as error:
            if getattr(error.__cause__, "sqlstate", None) != _COLUMNS_CHANGED:
                raise
            grants = self._own("grants", view=view[:])
            self._drop("view", view, f"The columns of {view} must change")
            self._own("replace_view", view=view, query=query)
            kept = {None, *(column.name for column in self._columns(query))}
            for grant in grants:
                if grant["column_name"] in kept:
                    self._own("grant", view=view, **{**grant, "privilege": Sql(grant["privilege"])})

    def _drop(self, kind: str, name: Sql, why: str) -> None:
        if dependents := [row["name"] for row in self._own("dependents", name=name[:])]:
            raise InputError(
                f"{why}, which PostgreSQL cannot do while it is read by {listed(dependents)}. "
                "Drop that view, run this again, and create it anew."
            )
        self._own("drop", kind=Sql(kind), name=name)

    def objects(self) -> set[str]:
        found = {row["name"] for row in self._own("objects", name=self.spec.schema_name)}
        return found - set(self._retired)

    @contextmanager
    def in_schema(self) -> Iterator[None]:
        (before,) = self._own("search_path")
        self._set(search_path=self.schema[:])
        yield  # after a failure, the rollback puts the path back
        self._set(search_path=before["search_path"])

    @contextmanager
    def transaction(self) -> Iterator[None]:
        self._retired = []
        self._own("begin")
        try:
            yield
            for name in self._retired:
                self._drop("table", self.staged(name), "A private table must be replaced")
            # PostgreSQL would answer COMMIT with a silent rollback.
            if self.connection.info.transaction_status == psycopg.pq.TransactionStatus.INERROR:
                raise RatingError("A statement failed, so PostgreSQL kept none of this job's work.")
        except BaseException:
            with suppress(psycopg.Error):
                self.connection.rollback()
            raise
        with self._running("commit"):
            self.connection.commit()

    def close(self) -> None:
        with suppress(RatingError):  # or the lock would outlive the job by a moment
            self._own("unlock")
        self.connection.close()
        super().close()
