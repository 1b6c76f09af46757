"""The parts, differences and sums of dates as DuckDB counts them."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from sqlglot import exp

from rating_engine.engines.dialects import types
from rating_engine.engines.dialects.rewriter import Rewriter
from rating_engine.engines.dialects.types import type_of

# The unit that an interval is counted in, and how many of those it has.
INTERVAL_UNITS = {
    "year": ("month", 12),
    "quarter": ("month", 3),
    "month": ("month", 1),
    "week": ("day", 7),
    "day": ("day", 1),
}
PARTS: dict[str, Callable[..., exp.Expr]] = {part.key: part for part in types.DATE_PARTS}
PARTS.update(dow=exp.DayOfWeek, doy=exp.DayOfYear)


def unit_of(node: exp.Expr) -> str:
    return node.name.lower().removesuffix("s")


class DateRules(Rewriter, ABC):
    @abstractmethod
    def days(self, start: str, end: str) -> str:
        """The whole number of days from one date to another."""

    @abstractmethod
    def shifted(self, moment: exp.Expr, count: str, unit: str) -> str:
        """A date or timestamp, moved by a number of days or months, as a timestamp."""

    def part(self, name: str, moment: exp.Expr) -> str:
        found = self.sql(PARTS[name](this=moment.copy(), **_zero_based(name)))
        return f"CAST({found} AS {self.BIGINT})"

    def _on_part(self, node: exp.Func) -> str:
        return self.part(node.key, node.this)

    on_year = on_quarter = on_month = on_day = on_dayofweek = on_dayofyear = _on_part

    def on_extract(self, node: exp.Extract) -> str | None:
        return self._named_part(unit_of(node.this), node.expression)

    def on_date_part(self, node: exp.Anonymous) -> str | None:
        return self._named_part(unit_of(node.expressions[0]), node.expressions[1])

    on_datepart = on_date_part

    def _named_part(self, name: str, moment: exp.Expr) -> str | None:
        return self.part(name, moment) if name in PARTS else None

    def on_datediff(self, node: exp.DateDiff) -> str | None:
        """DuckDB counts the boundaries crossed."""
        start, end, unit = node.expression, node.this, unit_of(node.args["unit"])
        if unit == "day":
            return self.days(self.date(start), self.date(end))
        if unit not in ("year", "month"):
            return None
        years = f"({self.part('year', end)} - {self.part('year', start)})"
        months = f"(12 * {years} + {self.part('month', end)} - {self.part('month', start)})"
        return years if unit == "year" else months

    def on_date_sub(self, node: exp.Anonymous) -> str | None:
        """DuckDB counts complete units. A month that ends on its last day is complete."""
        unit, (start, end) = unit_of(node.expressions[0]), node.expressions[1:]
        if unit == "day":
            return self.days(self.date(start), self.date(end))
        if unit not in ("year", "month"):
            return None

        def complete(first: exp.Expr, last: exp.Expr) -> str:
            span = exp.DateDiff(this=last.copy(), expression=first.copy(), unit=exp.var("month"))
            months = str(self.on_datediff(span))
            short = f"CAST({self.shifted(first, months, 'month')} AS DATE) > {self.date(last)}"
            whole = f"({months} - CASE WHEN {short} THEN 1 ELSE 0 END)"
            return whole if unit == "month" else f"CAST(FLOOR({whole} / 12) AS {self.BIGINT})"

        forward = f"{self.date(start)} <= {self.date(end)}"
        return f"CASE WHEN {forward} THEN {complete(start, end)} ELSE -{complete(end, start)} END"

    def on_add(self, node: exp.Add | exp.DateAdd) -> str | None:
        left, right = node.this, node.expression
        if isinstance(left.unnest(), exp.Interval) or type_of(right) == "date":
            left, right = right, left
        return self._moved(left, right, "")

    on_dateadd = on_add

    def on_sub(self, node: exp.Sub) -> str | None:
        if type_of(node.this) == type_of(node.expression) == "date":
            return self.days(self.date(node.expression), self.date(node.this))
        return self._moved(node.this, node.expression, "-")

    def _moved(self, moment: exp.Expr, step: exp.Expr, sign: str) -> str | None:
        interval = step.unnest()
        if isinstance(interval, exp.Interval) and interval.unit:
            if unit_of(interval.unit) not in INTERVAL_UNITS:
                return None
            unit, size = INTERVAL_UNITS[unit_of(interval.unit)]
            amount = interval.this
            count = f"({int(amount.name)})" if amount.is_string else self.atom(amount)
            return self.shifted(moment, f"{sign}{size} * {count}", unit)
        if type_of(moment) == "date":
            return f"CAST({self.shifted(moment, f'{sign}1 * {self.atom(step)}', 'day')} AS DATE)"
        return None


def _zero_based(part: str) -> dict[str, Any]:
    return {"zero_based": True} if part in ("dow", "dayofweek") else {}
