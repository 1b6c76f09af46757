"""A table of the user's, and the spec's expressions bound to its columns."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from rating_engine.engines import dialects, expressions
from rating_engine.engines.base import Engine
from rating_engine.engines.dialects.types import named
from rating_engine.engines.reading import Reading
from rating_engine.engines.sql import Sql, fragment, quoted, render, subquery
from rating_engine.errors import InputError, QueryError, suggest
from rating_engine.spec.files import SourceSpec

# "any" is a column whose type is not known until the SQL runs, as in an export.
Kind = Literal["integer", "number", "single", "text", "date", "boolean", "any"]
Want = Literal["number", "date", "boolean", "level", "raw"]

ROW_ID = "row_id"

_KINDS: list[tuple[str, Kind]] = [
    (r"U?(TINY|SMALL|BIG|HUGE)?INT(EGER)?", "integer"),
    (r"DOUBLE|DECIMAL.*", "number"),
    (r"FLOAT|REAL", "single"),
    (r"DATE|TIMESTAMP.*", "date"),
    (r"BOOLEAN", "boolean"),
]
_FITTED_TYPES: dict[Kind, str] = {
    "integer": "BIGINT",
    "number": "DOUBLE",
    "single": "FLOAT",
    "text": "VARCHAR",
    "date": "DATE",
    "boolean": "BOOLEAN",
}


def kind_of(sql_type: str) -> Kind:
    return next((kind for names, kind in _KINDS if re.fullmatch(names, sql_type.upper())), "text")


def fold(name: str) -> str:
    """A column's name without the differences that people do not see."""
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


@dataclass(frozen=True)
class Bound:
    """An expression that is ready to stand in a query over its source."""

    sql: Sql
    # The expression before any conversion, and its kind.
    raw: Sql
    kind: Kind
    # The expression as a version keeps it: the user's text, or a column's name in quotes.
    text: str
    columns: tuple[str, ...]
    # For each value that had to be converted: true when it is there but cannot be read.
    unreadable: Mapping[str, Sql]


@dataclass(frozen=True)
class Source:
    engine: Engine
    relation: Sql
    label: str
    columns: Mapping[str, Kind]
    # The kinds that the columns had when a tariff was fitted, by folded name.
    expected: Mapping[str, Kind] = field(default_factory=dict)
    reading: Reading = field(default_factory=Reading)
    # The columns' types as DuckDB names them, where an engine has told us.
    types: Mapping[str, str] = field(default_factory=dict)
    # The dialect that the SQL is written for, if it is not the engine's own.
    dialect: str | None = None

    def find(self, name: str) -> str | None:
        if name in self.columns:
            return name
        return next((column for column in self.columns if fold(column) == fold(name)), None)

    def column(self, name: str, key: str) -> str:
        """The source's own spelling of the column that the spec's `key` reads."""
        if (found := self.find(name)) is None:
            raise self._error(
                f'{key} reads "{name}", which {self.label} does not have. '
                + suggest(name, self.columns)
            )
        return found

    def bind(self, text: str, key: str, want: Want = "raw") -> Bound:
        """A column or expression, converted to what is wanted. "level" gives a level's key."""
        bound = self._convert(text, key, want)
        if bound.unreadable:
            self.reading.warn_of_strays(bound.columns)
        return bound

    def _convert(self, text: str, key: str, want: Want) -> Bound:
        bound = self._bind(text, key)
        if want == "raw":
            return bound
        if want != "level" and bound.kind != want and "date" in (want, bound.kind):
            # Dates also come as Excel's day numbers, and as 20240131.
            numbered = want == "date" and bound.kind in ("integer", "number")
            if bound.kind not in ("text", "any") and not numbered:
                raise self._error(
                    f'{key} must be a {want}, and "{text}" in {self.label} is of the kind '
                    f"{bound.kind}. Name another column, or convert it in an expression."
                )
        converted = fragment(f"values.as_{want}", bound.sql, bound.kind)
        unreadable = dict(bound.unreadable)
        if want != "level" and (bound.kind in ("text", "any") or want == "date" != bound.kind):
            unreadable[text] = fragment("values.unreadable", bound.sql, converted)
        return replace(bound, sql=converted, unreadable=unreadable)

    def read(self, text: str, key: str, want: Want = "raw") -> Sql:
        """As `bind`, but a value that cannot be converted is an error."""
        bound = self._convert(text, key, want)
        for name, unreadable in bound.unreadable.items():
            # A column that fails inside an expression is a date that `age_at` cannot read.
            is_inside = name != text and name in self.columns
            raw = quoted(name) if is_inside else self._bind(text, key).sql
            what, needs = (name, "needs a date") if is_inside else (text, f"must be a {want}")
            for row in self.engine.rows(
                "sources/first_unreadable", source=self.relation, value=raw, unreadable=unreadable
            ):
                if strays := self.reading.strays(bound.columns):
                    raise self._error(f"{key} {needs}. {strays}")
                raise self._error(
                    f'{key} {needs}, and "{what}" in {self.label} holds '
                    f'"{row["value"]}". Correct the value, or convert it in an expression.'
                )
        return bound.sql

    def _bind(self, text: str, key: str) -> Bound:
        if column := self.find(text):
            self._use(column)
            name = quoted(column)
            return Bound(name, name, self.columns[column], name, (column,), {})
        what = f'{key} = "{text[:200]}"'
        columns: list[str] = []
        unreadable: dict[str, Sql] = {}

        def reference(name: str) -> Sql:
            columns.append(found := self.column(name, key))
            self._use(found)
            if fold(found) not in self.expected and found in self.reading.empty:
                return Sql("null")  # which goes with a number and with a date alike
            if (converted := self._as_fitted(found, divides="//" in text)) is None:
                return self._with_type(found)
            unreadable[found] = fragment("values.unreadable", quoted(found), converted)
            return converted

        def date(argument: Sql) -> Sql:
            kind = self._kind(argument, columns, what)
            converted = fragment("values.as_date", argument, kind)
            if kind != "date":
                name = next((c for c in columns if quoted(c) in argument), argument)
                unreadable.setdefault(name, fragment("values.unreadable", argument, converted))
            return converted

        try:
            inner = text[1:-1].replace('""', '"')
            if text == quoted(inner):
                return replace(self._bind(self.column(inner, key), key), text=text)
            sql = expressions.compile_expression(text, reference, date)
        except expressions.BadSql as problem:
            if re.fullmatch(r"[\w .]+", text):  # more likely a misspelt name than bad SQL
                self.column(text, key)
            raise self._error(f"{what} {problem}") from None
        if refusal := dialects.refusal(sql, self.dialect or self.engine.dialect):
            raise self._error(f"{what} {refusal}")
        kind = self._kind(sql, columns, what)
        return Bound(sql, sql, kind, text, tuple(dict.fromkeys(columns)), unreadable)

    def _as_fitted(self, column: str, *, divides: bool) -> Sql | None:
        """A column in the kind that it had at the fit, if its present kind would mean otherwise."""
        kind, expected = self.columns[column], self.expected.get(fold(column))
        if expected is None:
            return None
        is_alike = all((kind == other) == (expected == other) for other in ("text", "date"))
        # 7 // 2 is 3 and 7.0 // 2 is 3.5, and one NULL makes pandas write 7 as 7.0.
        divides_otherwise = divides and expected in ("integer", "number") and kind != expected
        if (kind == "any" or is_alike) and not divides_otherwise:
            return None
        return fragment("values.as_kind", quoted(column), kind, expected)

    def _with_type(self, column: str) -> Sql:
        """A column, with a comment that tells the dialects what `a - b` or `round(a)` means."""
        if (self.dialect or self.engine.dialect) == "duckdb":
            return quoted(column)
        fitted = _FITTED_TYPES.get(self.expected.get(fold(column), "any"), "")
        found = named(self.types.get(column, fitted))
        return Sql(f"{quoted(column)} /* {found} */") if found else quoted(column)

    def _kind(self, sql: Sql, columns: list[str], what: str) -> Kind:
        if any(self.columns[column] == "any" for column in columns):
            return "any"
        query = render("sources/select", source=self.relation, columns={"value": sql})
        try:
            return kind_of(self.engine.describe(query)["value"])
        except QueryError as error:
            cause = str(error).splitlines()[0].rstrip(".")
            fix = self.reading.strays(columns) or "Correct the expression."
            raise self._error(f"{what} cannot run on {self.label}: {cause}. {fix}") from None

    def _use(self, column: str) -> None:
        if doubt := self.reading.use(column):
            raise self._error(doubt)

    def numbered(self) -> Self:
        """With a row_id column that counts from 1, unless it has one."""
        if self.find(ROW_ID):
            return self
        relation = subquery("sources/numbered", source=self.relation)
        return replace(self, relation=relation, columns={ROW_ID: "integer", **self.columns})

    def filtered(self, condition: Sql) -> Self:
        relation = subquery("sources/filtered", source=self.relation, condition=condition)
        return replace(self, relation=relation)

    def _error(self, message: str) -> InputError:
        return self.engine.spec.error(message)


def open_source(engine: Engine, name: str, source: SourceSpec) -> Source:
    """The rows of the spec's section `name`. A table is read in place and never changed."""
    key = f"{name}.{'file' if source.file else 'table' if source.table else 'query'}"
    try:
        if source.file:
            relation, label = engine.read_file(name, source), source.file
        elif source.table:
            relation, label = expressions.parse_table(source.table), f"the table {source.table}"
        else:
            # Run once, so that every stage sees the same rows.
            query = expressions.parse_query(str(source.query))
            relation, label = engine.scratch(f"_{name}_query", query), key
        types = engine.describe(render("sources/filtered", source=relation, condition=True))
    except expressions.BadSql as problem:
        raise engine.spec.error(f"{key} {problem}") from None
    except QueryError as error:
        cause = " ".join(str(error).splitlines()[:2])
        raise engine.spec.error(f"{key} cannot be read: {cause} Correct {key}.") from None
    kinds = {column: kind_of(sql_type) for column, sql_type in types.items()}
    return Source(
        engine, relation, label, kinds, reading=engine.readings.get(name, Reading()), types=types
    )
