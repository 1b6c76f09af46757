"""Arithmetic and rounding as DuckDB does them."""

import math

from sqlglot import exp

from rating_engine.engines.dialects.rewriter import FLOATS, Rewriter
from rating_engine.engines.dialects.types import type_of


class NumberRules(Rewriter):
    def on_div(self, node: exp.Div) -> str:
        divisor = self.double(node.expression)
        if not isinstance(node.expression, exp.Nullif | exp.Literal):
            divisor = f"NULLIF({divisor}, 0)"  # an error on every engine but DuckDB
        quotient = f"({self.double(node.this)} / {divisor})"
        return f"CAST({quotient} AS {self.SINGLE})" if type_of(node) == "single" else quotient

    def on_intdiv(self, node: exp.IntDiv) -> str | None:
        if type_of(node) in ("integer", None):
            return f"CAST({self.sql(node)} AS {self.BIGINT})"
        return f"({self.double(node.this)} / {self.double(node.expression)})"

    def on_mod(self, node: exp.Mod) -> str | None:
        if type_of(node) not in FLOATS:
            return None
        value, divisor = self.double(node.this), self.double(node.expression)
        return f"({value} - {divisor} * TRUNC({value} / {divisor}))"

    def _of_double(self, node: exp.Func) -> str:
        return f"{node.sql_name()}({self.double(node.this)})"

    on_ln = on_sqrt = _of_double

    def on_avg(self, node: exp.Avg) -> None:
        if not isinstance(node.this, exp.Distinct):
            self.put(node.this, self.double(node.this), "double")

    def on_exp(self, node: exp.Exp) -> str:
        return f"EXP({self.double(node.this)})"

    def on_pow(self, node: exp.Pow) -> str:
        return f"POWER({self.double(node.this)}, {self.double(node.expression)})"

    def on_lgamma(self, node: exp.Anonymous) -> str:
        """Of a positive number. Stirling's series, ten steps up, is good to 1e-14."""
        value = self.double(node.expressions[0])
        z, one = f"({value} + 10)", f"CAST(1 AS {self.DOUBLE})"
        series = f"{one} / 1188"
        for divisor in (1680, 1260, 360, 12):
            series = f"({one} / {divisor} - {series} / ({z} * {z}))"
        steps = " * ".join(f"({value} + {step})" for step in range(10))
        constant = f"CAST({math.log(2 * math.pi) / 2!r} AS {self.DOUBLE})"
        return f"(({z} - {one} / 2) * LN({z}) - {z} + {constant} + {series} / {z} - LN({steps}))"

    def on_log(self, node: exp.Log) -> str:
        if not node.expression:
            return self.log10(self.double(node.this))
        value = self.log10(self.double(node.expression))
        if self.sql(node.this) == "10":
            return value
        if self.sql(node.this) == "2":  # exact at the powers of two, as log2 is
            near = f"({value} / {self.log10(self.double(node.this))})"
            whole = f"POWER({self.double(node.this)}, ROUND({near}))"
            exact = f"{whole} = {self.double(node.expression)}"
            return f"CASE WHEN {exact} THEN ROUND({near}) ELSE {near} END"
        return f"({value} / {self.log10(self.double(node.this))})"

    def log10(self, double: str) -> str:
        return f"LOG10({double})"

    def on_round(self, node: exp.Round) -> str | None:
        decimals = node.args.get("decimals")
        if type_of(node) not in FLOATS:
            return None
        value = self.double(node.this)
        digits = int(self.sql(decimals).strip("()")) if decimals else 0
        scale = 10 ** abs(digits)
        if digits > 0:
            rounded = f"({self._exactly_rounded(value, scale)} / {scale})"
        elif digits < 0:
            rounded = f"({self.nearest(f'({value} / {scale})')} * {scale})"
        else:
            rounded = self.nearest(value)
        return f"CAST({rounded} AS {self.SINGLE})" if type_of(node) == "single" else rounded

    def _exactly_rounded(self, value: str, scale: int) -> str:
        """DuckDB rounds the binary value, so 2.675, which is a little less, goes down to 2.67.

        Times 100 it looks like a tie. Splitting it into halves of 26 bits, as Dekker did, gives
        what that product lost.
        """
        product, spread = f"({value} * {scale})", f"({value} * {2**27 + 1})"
        high, nearest = f"({spread} - ({spread} - {value}))", self.nearest(product)
        lost = f"(({high} * {scale} - {product}) + ({value} - {high}) * {scale})"
        false_tie = f"ABS({nearest} - {product}) = 0.5 AND {lost} * SIGN({value}) < 0"
        return f"({nearest} - CASE WHEN {false_tie} THEN SIGN({value}) ELSE 0 END)"

    def nearest(self, double: str) -> str:
        """The nearest whole number, with halves away from zero."""
        return f"ROUND({double})"

    def nearest_even(self, double: str) -> str:
        half = f"ABS({double} - TRUNC({double})) = 0.5"
        return f"CASE WHEN {half} THEN 2 * ROUND({double} / 2) ELSE ROUND({double}) END"

    def on_isnan(self, node: exp.IsNan) -> str | None:
        return f"({self.double(node.this)} = CAST('NaN' AS {self.DOUBLE}))"
