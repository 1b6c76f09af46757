"""Connects to PostgreSQL, and words its errors."""

import os
from typing import Any

import psycopg

from rating_engine.errors import QueryError, RatingError, WarehouseBusy
from rating_engine.spec import Spec

SETTINGS = {
    "datestyle": "ISO",
    "extra_float_digits": "1",  # every digit of a double
    "standard_conforming_strings": "on",  # a backslash in a level is only a backslash
    "jit": "off",  # compiling a tariff's expressions takes longer than running them
    "synchronize_seqscans": "off",  # rows with no id are numbered from the first
    "client_connection_check_interval": "2s",  # a killed job lets go of the lock
}
_WAITED_TOO_LONG = ("55P03", "40P01")


def connect(spec: Spec) -> Any:
    url = str(spec.warehouse)
    try:
        given = psycopg.conninfo.conninfo_to_dict(url)
        defaults = {
            "connect_timeout": os.environ.get("PGCONNECT_TIMEOUT", 20),
            "keepalives_idle": 60,
            "fallback_application_name": "rating-engine",
        }
        options = {**defaults, **given, "client_encoding": "UTF8"}
        return psycopg.connect(autocommit=True, prepare_threshold=None, **options)
    except psycopg.ProgrammingError:
        # libpq would quote the text, which may hide a password.
        raise spec.error(
            'warehouse is not a valid address. Write it as "postgresql://user@host:5432/database".'
        ) from None
    except psycopg.Error as error:
        cause = str(error).splitlines()[0].removeprefix("connection failed: ").rstrip(".")
        raise RatingError(
            f"Cannot connect to PostgreSQL: {cause}. Check that the server is up, `warehouse` in "
            f"{spec.path.name}, and the password in PGPASSWORD or ~/.pgpass."
        ) from None


def explained(error: Any, sql: str, connection: Any, spec: Spec) -> RatingError:
    cause = (error.diag.message_primary or str(error)).strip().splitlines()[0].rstrip(".")
    if connection.closed:
        return RatingError(
            f"The connection to PostgreSQL dropped: {cause}. The server keeps a job's work "
            "whole or not at all: look for this job in `runs`, and run it again."
        )
    if error.sqlstate in _WAITED_TOO_LONG:
        return WarehouseBusy(
            f"Another PostgreSQL session held a table or view for more than "
            f"{spec.wait:g} s. Let it finish, or raise `wait`."
        )
    return QueryError(f"{cause}.", sql, bad_value=(error.sqlstate or "").startswith("22"))
