"""Rewrites a statement from its leaves up.

A rule takes a node and returns the engine's text for it, or None to leave it to sqlglot. Text that
a rule returns must bind as tightly as a function call.
"""

from typing import ClassVar

import sqlglot
from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.names import ENGINE_NAMES
from rating_engine.engines.dialects.types import type_of
from rating_engine.errors import QueryError

ORDERINGS = (exp.LT, exp.LTE, exp.GT, exp.GTE, exp.Between, exp.Greatest, exp.Least)
_MEETINGS = (
    *ORDERINGS,
    *(exp.EQ, exp.NEQ, exp.NullSafeEQ, exp.NullSafeNEQ, exp.In, exp.Nullif, exp.Coalesce),
    *(exp.Add, exp.Sub, exp.Mul, exp.Div, exp.Case),
)
FLOATS = ("double", "single")


class Rewriter:
    """A method `on_NAME` is the rule for sqlglot's node of that key, or for that function."""

    dialect: ClassVar[str]
    DOUBLE: ClassVar[str] = "DOUBLE"
    SINGLE: ClassVar[str] = "FLOAT"
    BIGINT: ClassVar[str] = "BIGINT"
    TEXT: ClassVar[str] = "STRING"
    WIDE_DECIMAL: ClassVar[str] = "DECIMAL(38, 9)"

    def __init__(self) -> None:
        self._generator = sqlglot.Dialect.get_or_raise(self.dialect).generator(
            pretty=True, max_text_width=100, unsupported_level=sqlglot.ErrorLevel.IMMEDIATE
        )

    def translate(self, sql: str) -> str:
        try:
            root = exp.Paren(this=sqlglot.parse_one(sql, dialect="duckdb"))
            types.annotate(root)
            for node in reversed(list(root.this.walk())):
                self.align(node)
                name = node.name.lower() if isinstance(node, exp.Anonymous) else node.key
                rule = getattr(self, f"on_{name}", None)
                if rule and (text := rule(node)) is not None:
                    self.put(node, text, type_of(node))
            # Given a tree with no parent, sqlglot would lift Spark's nested CTEs to the top,
            # where two can have one name, or hide a user's table.
            return self._generator.generate(root.this, copy=False)
        except sqlglot.errors.SqlglotError as error:
            cause = str(error).splitlines()[0]
            raise QueryError(f"No {ENGINE_NAMES[self.dialect]} translation: {cause}", sql) from None

    def sql(self, node: exp.Expr) -> str:
        return self._generator.sql(node)

    def put(self, node: exp.Expr, text: str, found: types.Type | None) -> None:
        node.replace(types.typed(exp.Var(this=text), found))

    def atom(self, node: exp.Expr) -> str:
        """A node's text, in brackets if an operator beside it could split it."""
        whole = isinstance(node, exp.Var | exp.Column | exp.Literal | exp.Paren | exp.Cast)
        return self.sql(node) if whole else f"({self.sql(node)})"

    def string(self, text: str) -> str:
        return self.sql(exp.Literal.string(text))

    def double(self, node: exp.Expr) -> str:
        if surely(node, "double"):
            return self.atom(node)
        return f"CAST({self.sql(node)} AS {self.DOUBLE})"

    def date(self, node: exp.Expr) -> str:
        return self.atom(node) if surely(node, "date") else f"CAST({self.sql(node)} AS DATE)"

    def align(self, node: exp.Expr) -> None:
        """DuckDB narrows 0.7 to meet a 4-byte float, where the others widen the float."""
        if isinstance(node, _MEETINGS):
            operands = types.values(node)
            found = {type_of(operand) for operand in operands}
            if "single" in found and found <= {"single", "integer", "decimal"}:
                for operand in operands:
                    self.put(operand, f"CAST({self.sql(operand)} AS {self.SINGLE})", "single")


def surely(node: exp.Expr, wanted: types.Type) -> bool:
    """A column's type is only what it had when the tariff was fitted, so it still gets a cast."""
    return type_of(node) == wanted and isinstance(node, exp.Var | exp.Cast | exp.Literal)
