"""Casts and lookups, and with them every rule. A subclass for each engine gives its spellings."""

from abc import abstractmethod

import sqlglot
from sqlglot import exp

from rating_engine.engines.dialects.dates import DateRules
from rating_engine.engines.dialects.numbers import NumberRules
from rating_engine.engines.dialects.rewriter import FLOATS
from rating_engine.engines.dialects.text import TextRules
from rating_engine.engines.dialects.types import type_of

# What DuckDB reads as a number and as a date, in syntax that every engine's patterns share.
_DIGITS = "[0-9]+(?:_[0-9]+)*"
_DECIMAL = f"[+-]?(?:{_DIGITS}(?:[.](?:{_DIGITS})?)?|[.]{_DIGITS})(?:[eE][+-]?0*[12]?[0-9][0-9]?)?"
FINITE_TEXT = f"^\\s*({_DECIMAL})\\s*$"
NUMBER_TEXT = f"(?i)^\\s*({_DECIMAL}|[+-]?(?:inf|infinity)|nan)\\s*$"
_LEAP_YEAR = "(?:[0-9]{2}(?:0[48]|[2468][048]|[13579][26])|(?:0[48]|[2468][048]|[13579][26])00)"
_YEAR = "(?:[1-9][0-9]{3}|0[1-9][0-9]{2}|00[1-9][0-9]|000[1-9])"
DATE_TEXT = (
    f"^\\s*({_YEAR}[-/](?:(?:0?[1-9]|1[0-2])[-/](?:0?[1-9]|1[0-9]|2[0-8])"
    "|(?:0?[13-9]|1[0-2])[-/](?:29|30)|(?:0?[13578]|1[02])[-/]31)"
    f"|{_LEAP_YEAR}[-/]0?2[-/]29)(?:[ T](?:[01]?[0-9]|2[0-3]):[0-5][0-9].*)?\\s*$"
)


class Rules(NumberRules, TextRules, DateRules):
    def on_enum_code(self, node: exp.Anonymous) -> str:
        (lookup,) = node.expressions
        return self.position(lookup.this, lookup.to.expressions)

    def position(self, text: exp.Expr, members: list[exp.Expr]) -> str:
        """Where a text stands among constants, from 0, or NULL."""
        branches = " ".join(f"WHEN {self.sql(m)} THEN {i}" for i, m in enumerate(members))
        return f"CASE {self.sql(text)} {branches} END"

    @abstractmethod
    def on_list_extract(self, node: exp.Anonymous) -> str:
        """The item at a position counted from 1, or NULL past the end."""

    def on_cast(self, node: exp.Cast) -> str | None:
        value, source, target = node.this, type_of(node.this), type_of(node)
        if node.to.is_type("int128"):
            node.set("to", exp.DataType.build("decimal(38, 0)"))
        if isinstance(value, exp.Null) or node.to.is_type("enum"):
            return None
        if target == "text":
            return self.text(value)
        to = self.sql(node.to)
        if source == "boolean" and target in ("integer", "decimal", *FLOATS):
            return f"CAST(CAST({self.sql(value)} AS INT) AS {to})"
        if target == "boolean" and source in ("integer", "decimal", *FLOATS):
            return f"({self.atom(value)} <> 0)"
        if target == "integer" and source != "integer":
            return f"CAST({self.whole(value)} AS {to})"
        if target == "decimal" and source in FLOATS:
            return self.decimal_of_float(value, node.to)
        return None

    def decimal_of_float(self, value: exp.Expr, to: exp.DataType) -> str | None:
        scale = int(to.expressions[1].name) if len(to.expressions) > 1 else 0
        if scale > 4:  # so fine a scale is there to absorb binary error, as the engines all do
            return None
        units = self.nearest(f"({self.double(value)} * {10**scale})")
        return f"CAST({units} / {10**scale} AS {self.sql(to)})"

    def whole(self, value: exp.Expr) -> str:
        """A value that the engine's cast turns into the integer that DuckDB's would."""
        match type_of(value):
            case "double" | "single":
                return self.nearest_even(self.double(value))
            case "text":
                return f"ROUND(CAST({self.sql(value)} AS {self.WIDE_DECIMAL}))"
        return self.sql(value)

    def on_trycast(self, node: exp.TryCast) -> str | None:
        value, source, target = node.this, type_of(node.this), type_of(node)
        if node.to.is_type("enum"):
            return None
        to = self.sql(node.to)
        if target == "integer" and source != "boolean":
            if source in ("integer", "decimal"):
                number = f"ROUND(CAST({self.sql(value)} AS {self.WIDE_DECIMAL}))"
            elif source in FLOATS:
                number = self.nearest_even(self.double(value))
            else:
                number = f"ROUND({self.read_number(value, self.WIDE_DECIMAL, FINITE_TEXT)})"
            bits = {"TINYINT": 7, "SMALLINT": 15, "INT": 31}.get(node.to.this.name, 63)
            return f"CAST(CASE WHEN ABS({number}) < {2**bits} THEN {number} END AS {to})"
        if target == "decimal" and source != "boolean":
            digits = [int(parameter.name) for parameter in node.to.expressions]
            limit = 10 ** (digits[0] - sum(digits[1:]))
            number = self.read_number(value, self.WIDE_DECIMAL, FINITE_TEXT)
            fits = f"ABS(ROUND({number}, {sum(digits[1:])})) < {limit}"
            return f"CAST(CASE WHEN {fits} THEN {number} END AS {to})"
        if source in ("text", None):
            if target in FLOATS:
                return self.read_number(value, to, NUMBER_TEXT)
            if target == "date":
                return self.read_date(value)
            if target == "boolean":
                spelling = f"LOWER(CAST({self.sql(value)} AS {self.TEXT}))"
                return (
                    f"CASE WHEN {spelling} IN ('true', 't', 'yes', 'y', '1') THEN TRUE "
                    f"WHEN {spelling} IN ('false', 'f', 'no', 'n', '0') THEN FALSE END"
                )
            if target != "text":
                raise sqlglot.errors.UnsupportedError(f"try_cast to {to}")
        return self.on_cast(node) or f"CAST({self.sql(value)} AS {to})"

    def read_number(self, value: exp.Expr, to: str, pattern: str) -> str:
        """A value read as a number by way of its text, or NULL."""
        return f"CAST(REPLACE({self.matching(value, pattern)}, '_', '') AS {to})"

    def read_date(self, value: exp.Expr) -> str:
        return f"CAST(REPLACE({self.matching(value, DATE_TEXT)}, '/', '-') AS DATE)"

    def matching(self, value: exp.Expr, pattern: str) -> str:
        """The one group of a pattern in a value's text, or NULL."""
        return f"REGEXP_EXTRACT(CAST({self.sql(value)} AS {self.TEXT}), {self.string(pattern)})"
