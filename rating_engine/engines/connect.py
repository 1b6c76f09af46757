"""Opens the engines that a spec asks for."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from rating_engine.engines.base import Engine
from rating_engine.engines.duckdb import DuckDB
from rating_engine.errors import InputError
from rating_engine.spec import Spec


@contextmanager
def connect(spec: Spec, *, read_only: bool, create: bool) -> Iterator[tuple[Engine, Engine]]:
    """The engine that scans policies, and the one that holds models and versions."""
    with closing(_store(spec, read_only, create)) as store:
        if not spec.on_spark:
            yield store, store
            return
        from rating_engine.engines.spark import Spark

        with closing(Spark(spec, store, read_only=read_only)) as spark:
            yield spark, store
            spark.publish()


def _store(spec: Spec, read_only: bool, create: bool) -> Engine:
    if spec.on_postgres:
        from rating_engine.engines.remote import require

        require(spec, "psycopg", "A PostgreSQL warehouse", extra="postgres")
        from rating_engine.engines.postgres import Postgres

        return Postgres(spec, read_only=read_only, create=create)
    path = spec.resolve(spec.warehouse) if spec.warehouse else spec.path.with_suffix(".duckdb")
    if not create and not path.exists():
        raise InputError(f"There is no warehouse at {path}. Create it with `rating-engine run`.")
    return DuckDB(spec, path, read_only=read_only)
