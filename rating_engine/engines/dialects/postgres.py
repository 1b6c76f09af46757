"""PostgreSQL's spellings."""

import json

from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.rewriter import ORDERINGS
from rating_engine.engines.dialects.rules import Rules
from rating_engine.engines.dialects.types import type_of

_SHORT_LIST = 16


class PostgresRules(Rules):
    dialect = "postgres"
    DOUBLE = "DOUBLE PRECISION"
    SINGLE = "REAL"
    TEXT = "TEXT"
    WIDE_DECIMAL = "NUMERIC"

    def align(self, node: exp.Expr) -> None:
        """Text is ordered by its bytes, whatever the database's language."""
        super().align(node)
        if isinstance(node, (*ORDERINGS, exp.Min, exp.Max)):
            operands = types.values(node)
            texts = [operand for operand in operands if type_of(operand) == "text"]
            # A quoted constant may yet turn out to be a date.
            if computed := [text for text in texts if not text.is_string]:
                self.put(computed[0], self._by_bytes(computed[0]), "text")

    def _by_bytes(self, text: exp.Expr) -> str:
        return f'({self.atom(text)} COLLATE "C")'

    def on_columndef(self, node: exp.ColumnDef) -> None:
        if node.kind and types.named(node.kind.this.name) == "text":
            collation = exp.CollateColumnConstraint(this=exp.to_identifier("C", quoted=True))
            node.set("constraints", [exp.ColumnConstraint(kind=collation), *node.constraints])

    def on_cte(self, node: exp.CTE) -> None:
        """Unfenced, a step's formulas are copied into each use of them, and so on down a chain."""
        step = node.this
        if not isinstance(step, exp.Select) or any(map(step.args.get, ("limit", "offset"))):
            return
        if not all(isinstance(column.unalias(), exp.Column | exp.Star) for column in step.selects):
            step.set("offset", exp.Offset(expression=exp.Literal.number(0)))

    def on_literal(self, node: exp.Literal) -> str | None:
        if type_of(node) == "double" and not isinstance(node.parent, exp.Cast):
            in_cast = isinstance(node.parent, exp.Neg) and isinstance(node.parent.parent, exp.Cast)
            return None if in_cast else f"CAST({node.name} AS {self.DOUBLE})"
        return None

    def position(self, text: exp.Expr, members: list[exp.Expr]) -> str:
        if len(members) <= _SHORT_LIST:
            return super().position(text, members)
        # The keys of a constant JSONB object are searched by halves.
        positions = json.dumps({m.name: i for i, m in enumerate(members)}, ensure_ascii=False)
        return f"CAST(CAST({self.string(positions)} AS JSONB) ->> {self.text(text)} AS INT)"

    def on_list_extract(self, node: exp.Anonymous) -> str:
        items, position = node.expressions
        return f"({self.sql(items)})[{self.sql(position)}]"

    def on_exp(self, node: exp.Exp) -> str:
        power = self.double(node.this)  # overflow and underflow are errors here
        return (
            f"CASE WHEN {power} < -745 THEN 0 WHEN {power} > 709.78 "
            f"THEN {power} + CAST('Infinity' AS {self.DOUBLE}) ELSE EXP({power}) END"
        )

    def on_round(self, node: exp.Round) -> str | None:
        if type_of(node) is None:  # ROUND takes a double to the even side, and takes no digits
            self.put(node.this, f"CAST({self.sql(node.this)} AS NUMERIC)", "decimal")
        return super().on_round(node)

    def nearest(self, double: str) -> str:
        return f"TRUNC({double} + SIGN({double}) * CAST(0.49999999999999994 AS {self.DOUBLE}))"

    def nearest_even(self, double: str) -> str:
        return f"ROUND({double})"

    def on_sign(self, node: exp.Sign) -> str:
        return f"CAST({self.sql(node)} AS INT)"

    def on_countif(self, node: exp.CountIf) -> str:
        return f"SUM(CAST({self.sql(node.this)} AS INT))"

    def on_anyvalue(self, node: exp.AnyValue) -> str:
        return f"MIN({self.sql(node.this)})"  # ANY_VALUE came with PostgreSQL 16

    def on_ignorenulls(self, node: exp.IgnoreNulls) -> str | None:
        return self.sql(node.this) if isinstance(node.this, exp.Var) else None

    def text(self, value: exp.Expr) -> str:
        """PostgreSQL writes the double 8.0 as 8."""
        plain, user = super().text(value), value.parent and value.parent.parent
        # The macros that trim and match a value's text make the same of either.
        if type_of(value) is not None or isinstance(user, exp.Trim | exp.Like):
            return plain
        is_float = f"PG_TYPEOF({self.sql(value)}) IN (REGTYPE 'float8', REGTYPE 'float4')"
        return f"({plain} || CASE WHEN {is_float} AND {self.is_whole(plain)} THEN '.0' ELSE '' END)"

    def matching(self, value: exp.Expr, pattern: str) -> str:
        return f'SUBSTRING(CAST({self.sql(value)} AS TEXT) COLLATE "C" FROM {self.string(pattern)})'

    def recased(self, function: str, text: str) -> str:
        # The database's own locale may know no letters beyond ASCII.
        return f'({function}({text} COLLATE "und-x-icu") COLLATE "C")'

    def on_regexplike(self, node: exp.RegexpLike) -> str:
        return f"({self._by_bytes(node.this)} ~ {self.atom(node.expression)})"

    def days(self, start: str, end: str) -> str:
        return f"({end} - {start})"

    def shifted(self, moment: exp.Expr, count: str, unit: str) -> str:
        return f"(CAST({self.sql(moment)} AS TIMESTAMP) + {count} * INTERVAL '1 {unit}')"

    def part(self, name: str, moment: exp.Expr) -> str:
        field = {"dayofweek": "dow", "dayofyear": "doy"}.get(name, name)
        return f"CAST(DATE_PART('{field}', {self.date(moment)}) AS BIGINT)"

    def on_timestamptrunc(self, node: exp.TimestampTrunc) -> None:
        self.put(node.this, f"CAST({self.sql(node.this)} AS TIMESTAMP)", "timestamp")

    def on_strtotime(self, node: exp.StrToTime) -> str:
        return f"CAST({self.sql(node)} AS TIMESTAMP)"

    def on_datefromparts(self, node: exp.DateFromParts) -> None:
        for number in types.values(node):
            self.put(number, f"CAST({self.sql(number)} AS INT)", "integer")
