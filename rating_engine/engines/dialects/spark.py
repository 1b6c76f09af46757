"""Spark's spellings, for a session in ANSI mode."""

from sqlglot import exp

from rating_engine.engines.dialects.rules import Rules
from rating_engine.engines.dialects.types import type_of


class SparkRules(Rules):
    dialect = "spark"

    def on_literal(self, node: exp.Literal) -> str | None:
        # Spark would put the value of a setting or an environment variable in place of ${...}.
        return self.sql(node).replace("${", "$\\{") if "${" in node.name else None

    def on_window(self, node: exp.Window) -> None:
        if isinstance(node.this, exp.RowNumber) and not node.args.get("order"):
            as_read = exp.Var(this="MONOTONICALLY_INCREASING_ID()")
            node.set("order", exp.Order(expressions=[as_read]))

    def position(self, text: exp.Expr, members: list[exp.Expr]) -> str:
        pairs = ", ".join(f"{self.sql(member)}, {i}" for i, member in enumerate(members))
        return f"TRY_ELEMENT_AT(MAP({pairs}), {self.text(text)})"

    def on_list_extract(self, node: exp.Anonymous) -> str:
        items, position = node.expressions
        return f"GET({self.sql(items)}, CAST({self.atom(position)} - 1 AS INT))"

    def on_mod(self, node: exp.Mod) -> None:
        """Spark has DuckDB's remainder for every type."""

    def on_floor(self, node: exp.Floor | exp.Ceil) -> str | None:
        return self._keeping_doubles(node.this, f"{node.sql_name()}({self.sql(node.this)})")

    on_ceil = on_floor

    def on_trunc(self, node: exp.Trunc) -> str | None:
        value = self.atom(node.this)
        return f"({value} - {value} % 1)"

    def _keeping_doubles(self, value: exp.Expr, whole: str) -> str | None:
        """Spark answers with a BIGINT, in which NaN is 0."""
        if type_of(value) in ("decimal", None):
            return None
        number = self.double(value)
        return f"CASE WHEN ABS({number}) < 1e18 THEN CAST({whole} AS DOUBLE) ELSE {number} END"

    def on_sign(self, node: exp.Sign) -> str:
        return f"CAST({self.sql(node)} AS INT)"

    def nearest_even(self, double: str) -> str:
        return f"RINT({double})"

    def whole(self, value: exp.Expr) -> str:
        """Spark's cast cuts the fraction off."""
        if type_of(value) == "decimal":
            return f"ROUND({self.sql(value)})"
        if type_of(value) is None:
            exact = f"ROUND(CAST({self.sql(value)} AS {self.WIDE_DECIMAL}))"
            binary = f"CAST({self.nearest_even(self.double(value))} AS {self.WIDE_DECIMAL})"
            return f"IF({self._is_float(value)}, {binary}, {exact})"
        return super().whole(value)

    def _is_float(self, value: exp.Expr) -> str:
        """A constant, so Spark plans only the branch that applies."""
        return f"TYPEOF({self.sql(value)}) IN ('double', 'float')"

    def text(self, value: exp.Expr) -> str:
        if type_of(value) not in ("double", "single", None):
            return super().text(value)
        # Spark writes 10000000.0 as 1.0E7. DuckDB keeps to plain digits from 1e-4 to 1e16.
        plain = f"CAST({self.sql(value)} AS STRING)"
        digits = f"CAST(CAST({plain} AS DECIMAL(38, 21)) AS STRING)"
        rewritten = f"{plain} RLIKE 'E([7-9]|1[0-5]|-4)$'"
        if type_of(value) is None:
            rewritten = f"{self._is_float(value)} AND {rewritten}"
        return f"IF({rewritten}, REGEXP_REPLACE({digits}, '([.][0-9]+?)0*$', '$1'), {plain})"

    def read_number(self, value: exp.Expr, to: str, pattern: str) -> str:
        return "TRY_" + super().read_number(value, to, pattern)

    def read_date(self, value: exp.Expr) -> str:
        return "TRY_" + super().read_date(value)

    def days(self, start: str, end: str) -> str:
        return f"DATEDIFF({end}, {start})"

    def shifted(self, moment: exp.Expr, count: str, unit: str) -> str:
        start = f"CAST({self.sql(moment)} AS TIMESTAMP_NTZ)"
        return f"TIMESTAMPADD({unit.upper()}, CAST({count} AS INT), {start})"
