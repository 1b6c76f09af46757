"""Finds or starts the Spark session, and words its errors."""

import logging
import os
import re
import shutil
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

from rating_engine.engines.remote import require
from rating_engine.errors import QueryError, RatingError
from rating_engine.spec import Spec

# What the dialect's rules assume. A session that was handed in gets its own values back.
_SETTINGS = {
    "spark.sql.ansi.enabled": "true",
    "spark.sql.caseSensitive": "false",
    "spark.sql.constraintPropagation.enabled": "false",  # slow on a tariff's chain of steps
    "spark.sql.parser.escapedStringLiterals": "false",
    "spark.sql.variable.substitute": "false",
}
_GONE = re.compile(
    r"UNAVAILABLE|RETRIES_EXCEEDED|INVALID_HANDLE|NO_ACTIVE_SESSION|stopped SparkContext"
    r"|SparkContext (was|has been) shut ?down|SparkSession.*stopped"
)
_PREAMBLE = re.compile(r"An error occurred while calling|<_\w+|status =")
_NANOSECONDS = (
    "[PARQUET_TYPE_ILLEGAL] Spark reads no timestamps in nanoseconds. Write them in microseconds, "
    'as pandas does with to_parquet(..., coerce_timestamps="us")'
)
_RETRIES = 5  # about 20 s, where the client would go on for ten minutes


def is_on_this_machine(session: Any) -> bool:
    """Whether the executors can read this machine's files."""
    is_remote = "connect" in type(session).__module__
    return not is_remote and str(session.sparkContext.master).startswith("local")


@contextmanager
def opened(spec: Spec) -> Iterator[Any]:
    """A session with our settings. One that we start is kept for the process's later jobs."""
    require(spec, "pyspark", "[spark]", extra="spark")
    # Spark's results come to us as Arrow, never as pandas.
    warnings.filterwarnings("ignore", "PySpark does not yet fully support pandas")
    from pyspark.logger import PySparkLogger

    for name in ("SQLQueryContextLogger", "DataFrameQueryContextLogger"):
        PySparkLogger.getLogger(name).setLevel(logging.CRITICAL)  # it repeats errors as JSON
    session = spec._spark_session or _start(spec)
    wanted = {**(spec.spark.settings if spec.spark else {}), **_SETTINGS}
    before = {}
    try:
        with explained("set"):
            for setting, value in wanted.items():
                current = session.conf.get(setting, None)
                if current != value and session.conf.isModifiable(setting):
                    before[setting] = current
                    session.conf.set(setting, value)
        yield session
    finally:
        with suppress(Exception):  # the session may be gone
            for setting, current in before.items():
                if current is None:
                    session.conf.unset(setting)
                else:
                    session.conf.set(setting, current)
        if spec.spark and spec.spark.remote and not spec._spark_session:
            with suppress(Exception):
                session.client.release_session()
                session.client.close()


def _start(spec: Spec) -> Any:
    from pyspark.sql import SparkSession

    assert spec.spark
    if spec.spark.remote:
        return _connect(spec.spark.remote)
    if not spec.spark.master:
        if session := SparkSession.getActiveSession():
            return session
        raise spec.error('[spark] has no session to use. Add master = "local[*]", or a remote.')
    if not (os.environ.get("JAVA_HOME") or shutil.which("java")):
        raise spec.error("spark.master needs Java 17 or later. Install it, or set JAVA_HOME.")
    settings = {
        "spark.app.name": "rating-engine",
        "spark.sql.catalogImplementation": "hive",  # tables must outlast the process
        "spark.log.level": "OFF",
        "spark.ui.showConsoleProgress": "false",
    }
    if spec.spark.master.startswith("local"):
        # Beside the spec, under the names that a Spark shell started in that folder would use.
        folder = spec.path.parent
        settings["spark.sql.warehouse.dir"] = str(folder / "spark-warehouse")
        settings["spark.driver.defaultJavaOptions"] = f'-Dderby.system.home="{folder}"'
        settings["spark.driver.host"] = settings["spark.driver.bindAddress"] = "127.0.0.1"
        settings["spark.ui.enabled"] = "false"
    os.environ.setdefault("PYSPARK_PYTHON", sys.executable)
    builder = SparkSession.builder.master(spec.spark.master)
    try:
        return builder.config(map={**settings, **spec.spark.settings}).getOrCreate()
    except Exception as error:  # from Python, Py4J or Java, with no class in common
        raise RatingError(
            f"Cannot start Spark: {_cause(error)}. Check [spark] in {spec.path.name}, and that "
            "Java is version 17 or later."
        ) from error


def _connect(remote: str) -> Any:
    from pyspark.sql.connect.client.retries import DefaultPolicy
    from pyspark.sql.connect.session import SparkSession

    # The builder would turn the whole process, and its children, over to Spark Connect.
    with explained("connect"):
        session = SparkSession(remote)
    session.client.set_retry_policies([DefaultPolicy(max_retries=_RETRIES)])
    return session


@contextmanager
def explained(sql: str) -> Iterator[None]:
    """Turns whatever Spark raises into one of our errors."""
    from py4j.protocol import Py4JError, Py4JJavaError
    from pyspark.errors import PySparkException

    try:
        yield
    except (PySparkException, Py4JError, ConnectionError) as error:
        cause = _cause(error)
        has_answered = isinstance(error, PySparkException | Py4JJavaError)
        if not has_answered or _GONE.search(str(error)[:2000]):
            raise RatingError(
                f"Spark cannot be reached: {cause}. The earlier tables are as they were. Check "
                "[spark] and that Spark is up, and run this again."
            ) from error
        if "TIMESTAMP(NANOS" in cause:
            cause = _NANOSECONDS
        raise QueryError(f"{cause}.", sql, bad_value="SQLSTATE: 22" in str(error)) from error


def _cause(error: Exception) -> str:
    """The line that says what happened, out of a stack trace."""
    lines = [line.strip(": \t") for line in str(error).splitlines() if line.strip()]
    telling = [line for line in lines if not _PREAMBLE.match(line)] or lines or ["no reason"]
    # A failed task has its reason after the news that the job was aborted.
    classed = re.search(r"\[[A-Z_.]{8,}\] .*", str(error))
    line = classed[0] if classed else telling[0]
    return re.sub(r"\s*SQLSTATE: .*", "", line)[:500].rstrip(".;")
