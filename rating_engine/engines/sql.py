"""Renders the templates in sql/ and warehouse/.

Every value in a template becomes a SQL literal unless it is marked `Sql`, so a level or a file
name can never run as code. Names go through the `name` filter.
"""

import datetime as dt
import math
from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal
from functools import cache
from numbers import Integral, Real
from pathlib import Path, PurePath
from typing import Any

import jinja2

from rating_engine.errors import InputError
from rating_engine.resources import ROOT

_MODIFIED = Path(__file__).stat().st_mtime


class Sql(str):
    """Text that is already SQL."""

    def __html__(self) -> str:  # Jinja's name for "needs no escaping"
        return self


def quoted(name: str) -> Sql:
    return Sql('"' + name.replace('"', '""') + '"')


def literal(value: object) -> Sql:
    match value:
        case jinja2.Undefined():
            return Sql(value)  # raises, and names the variable
        case str() if hasattr(value, "__html__"):
            return Sql(value)
        case None:
            return Sql("null")
        case str() | PurePath():
            if "\0" in str(value):
                raise InputError(f"The text {value!r} holds a NUL character. Remove it.")
            return Sql("'" + str(value).replace("'", "''") + "'")
        case bool():
            return Sql(str(value).lower())
        case Integral() | Decimal():
            return _signed(f"{value:f}" if isinstance(value, Decimal) else str(value))
        case Real():
            number = float(value)
            if math.isnan(number):
                return Sql("null")
            # Without an exponent, DuckDB reads a DECIMAL first and can lose the last digit.
            digits = repr(number) if "e" in repr(number) else f"{number!r}e0"
            return Sql(f"cast({digits if math.isfinite(number) else repr(str(number))} as double)")
        case dt.datetime():
            return Sql(f"cast('{value.isoformat(' ')}' as timestamp)")
        case dt.date():
            return Sql(f"cast('{value.isoformat()}' as date)")
    if hasattr(value, "item"):  # numpy's booleans are not Python's
        return literal(value.item())
    raise TypeError(f"{type(value).__name__} has no SQL literal")


def _signed(digits: str) -> Sql:
    # After a minus sign, a bare negative number would open a comment.
    return Sql(f"({digits})" if digits.startswith("-") else digits)


def _join(values: Iterable[object], separator: str = ", ") -> Sql:
    return Sql(separator.join(map(literal, values)))


@jinja2.pass_context  # also stops Jinja from HTML-escaping constants while it compiles
def _finalize(_: object, value: object) -> Sql:
    return literal(value)


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Kept beside Python's own bytecode. Compiling takes longer than a quote does."""

    def get_source_checksum(self, source: str) -> str:
        # This file's settings are compiled in too.
        return super().get_source_checksum(f"{jinja2.__version__} {_MODIFIED} {source}")

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with suppress(OSError):  # an installation may be read-only
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([ROOT / "sql", ROOT / "warehouse"]),
        undefined=jinja2.StrictUndefined,
        autoescape=True,
        finalize=_finalize,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
        bytecode_cache=_CompiledTemplates(str(Path(__file__).with_name("__pycache__"))),
    )
    environment.filters.update(name=quoted, join=_join)
    return environment


def render(template: str, /, **context: Any) -> Sql:
    """A template's SQL. `template` is its path under sql/ or warehouse/, without ".sql"."""
    return Sql(_environment().get_template(f"{template}.sql").render(context).strip())


def render_text(text: str, /, **context: Any) -> Sql:
    """As `render`, for a template that is not one of the package's files."""
    return Sql(_environment().from_string(text).render(context).strip())


def subquery(template: str, /, **context: Any) -> Sql:
    """A template's query in brackets, to stand where a table would."""
    return Sql(f"(\n{render(template, **context)}\n)")


def fragment(macro: str, /, *arguments: Any, **keywords: Any) -> Sql:
    """One macro from sql/macros/, named as "file.macro"."""
    file, name = macro.split(".")
    module = _environment().get_template(f"macros/{file}.sql").module
    return Sql(getattr(module, name)(*arguments, **keywords)[:].strip())
