"""Gives each column of text the type that all its values allow.

SQL sorts every value into a form, such as "integer" or "has a decimal comma". The forms in a
column decide how it is read. Where they leave two readings open, the spec decides, then the
file's other columns. Failing both, the column stays text and may not be used.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from rating_engine.engines.base import Row
from rating_engine.engines.files import dates, numbers
from rating_engine.engines.files.loading import RawTable
from rating_engine.engines.sources import fold
from rating_engine.engines.sql import Sql, render
from rating_engine.errors import InputError, suggest

# The forms of sql/files/forms.sql. "." and "," are numbers under that decimal mark alone.
_PLAIN = {"integer", "whole"}
_TWO_VALUED = {"1.234", "1,234"}
_NUMBERS = {*_PLAIN, *_TWO_VALUED, ".", ",", "exact", "exponent", "rounded", "nil"}
_WORDS = {"text", "letters", "letter"}
_COLUMNS_AT_ONCE = 32
_FEW = 0.02
_MARKS = {".": "decimal points", ",": "decimal commas"}
_CURRENCIES = {"EUR": "€", "USD": "$", "US$": "$", "GBP": "£"}


class Form(NamedTuple):
    rows: int
    different: int
    # The first in the file.
    example: str


@dataclass
class Column:
    name: str
    cell: Sql
    forms: dict[str, Form] = field(default_factory=dict)
    # How sql/files/values.sql reads it: as "text", "boolean", "number", "date" or "day number".
    reader: str = "text"
    type: str = "varchar"
    decimal: str = "."
    date_order: str = "dmy"
    has_times: bool = False
    # Whether every cell is already tidy, and whether any marks a missing value.
    is_tidy: bool = True
    has_markers: bool = False
    # Whether every number is written as the database would write it.
    is_bare: bool = True
    currencies: set[str] = field(default_factory=set)

    def is_mostly(self, forms: Collection[str]) -> bool:
        """By rows or by different values, so that one common word does not hide the rest."""
        signs = [(1 if form in forms else -1, found) for form, found in self.forms.items()]
        by_rows = sum(sign * found.rows for sign, found in signs)
        by_values = sum(sign * found.different for sign, found in signs)
        return bool(signs) and max(by_rows, by_values) >= 0

    @property
    def layouts(self) -> list[dates.Layout]:
        return [layout for form, layout in dates.LAYOUTS.items() if form in self.forms]

    @property
    def marks(self) -> set[str]:
        """The decimal marks that its values prove."""
        return set(_MARKS) & set(self.forms)


class Columns:
    def __init__(self, raw: RawTable) -> None:
        self.raw, self.source, self.section = raw, raw.source, raw.section
        known = set(map(fold, raw.names))
        for name in self.source.text_columns:
            if fold(name) not in known:
                raise InputError(
                    f'{self.section}.text_columns has "{name}", which {self.source.file} does '
                    f"not have. {suggest(name, raw.names)}"
                )
        self.as_written = set(map(fold, self.source.text_columns))

    def query(self) -> Sql:
        """The typed columns of the raw table."""
        names = self.raw.names
        forms: list[dict[str, Row]] = [{} for _ in names]
        for first in range(0, len(names), _COLUMNS_AT_ONCE):
            batch = map(self.raw.column, names[first : first + _COLUMNS_AT_ONCE])
            for row in self.raw.rows("forms", columns=list(batch)):
                forms[first + row["number"]][row["form"]] = row
        columns = list(map(self._profile, names, forms))
        columns = [c for c in columns if c.forms or c.name not in self.raw.unnamed]
        typed = [column for column in columns if fold(column.name) not in self.as_written]
        self._read_numbers([column for column in typed if column.is_mostly(_NUMBERS)])
        self._read_dates([c for c in typed if c.reader == "text" and c.is_mostly(dates.LAYOUTS)])
        for column in typed:
            if set(column.forms) == {"boolean"}:
                column.reader = column.type = "boolean"
            elif not column.forms and dates.is_named_as_one(column.name):
                column.type = "date"
            elif not column.forms:
                self.raw.reading.empty.add(column.name)
        self._look_for_subtotals(columns)
        return render("files/typed", table=self.raw.table, columns=columns, **self.raw.context)

    def _profile(self, name: str, rows: dict[str, Row]) -> Column:
        column = Column(name, self.raw.column(name), has_markers="marker" in rows)
        for form, row in rows.items():
            column.is_tidy &= row["is_tidy"]
            if form in _NUMBERS:
                column.is_bare &= row["is_bare"]
                column.currencies |= {_CURRENCIES.get(s, s) for s in row["currencies"] if s}
            if form not in ("empty", "marker"):
                column.forms[form] = Form(row["rows"], row["different"], row["example"])
        if not column.is_tidy and column.forms.keys() & _WORDS:
            for row in self.raw.rows("respelt", column=column):
                self._remark(
                    column,
                    "has values that differ only in padding or Unicode form, such as "
                    f'"{row["value"]}". They are read as one.',
                )
        if column.has_markers and self.source.missing_values is None:
            self._explain_markers(column, rows["marker"])
        return column

    def _explain_markers(self, column: Column, markers: Row) -> None:
        key = f"{self.section}.missing_values"
        if markers["has_na"] and "letters" in column.forms and "text" not in column.forms:
            self._doubt(
                column,
                "NA",
                f'among codes such as "{column.forms["letters"].example}". It could be a code, or '
                f'mean that the value is missing. Set {key} = [] or {key} = ["NA"].',
            )
        elif column.forms.keys() & _WORDS:
            self._remark(
                column,
                f'holds "{markers["example"]}", read as missing. If it is a level, set {key}.',
            )

    def _read_numbers(self, columns: list[Column]) -> None:
        for column in columns:
            proved = {mark for other in columns if other is not column for mark in other.marks}
            mark = self.source.decimal or self._decimal_mark(column, proved)
            if mark and not self._is_unsafe(column, mark):
                column.reader, column.decimal = "number", mark
                self._type_numbers(column)
                if mark == "," and column.forms.keys() & {",", *_TWO_VALUED}:
                    self.raw.note(_MARKS[mark])

    def _decimal_mark(self, column: Column, proved_in_file: set[str]) -> str | None:
        forms, key = column.forms, f"{self.section}.decimal"
        if len(column.marks) == 2:
            rare, usual = sorted((forms["."], forms[","]))
            self._doubt(
                column,
                rare.example,
                f'and also "{usual.example}", so it mixes decimal points and commas. Correct the '
                f'values, or set {key} to "." or ",".',
            )
            return None
        open_forms = sorted(_TWO_VALUED & forms.keys())
        own = next(iter(column.marks), None)
        if not open_forms:
            return own or "."
        if own:
            # One mistyped 12.5 must not turn a column of 12.500 and 8.000 into small change.
            share = forms[own].rows / sum(forms[form].rows for form in open_forms)
            if own in proved_in_file or share >= (1 if proved_in_file else _FEW):
                return own
        example = forms[open_forms[0]].example
        values = numbers.readings(example)
        is_usual = self.raw.has_decimal_points and open_forms == ["1.234"] and own != ","
        if (len(proved_in_file) == 1 and not own) or (is_usual and not proved_in_file):
            mark = next(iter(proved_in_file), ".")
            if not (is_usual and proved_in_file == {"."}):
                self._remark(
                    column,
                    f'holds "{example}", read as {values[mark]:g} since the file seems to have '
                    f"{_MARKS[mark]}. If that is wrong, set {key}.",
                )
            return mark
        self._doubt(
            column,
            example,
            f'which could be {values["."]:g} or {values[","]:g}. Set {key} = "." for the first, '
            'or "," for the second.',
        )
        return None

    def _is_unsafe(self, column: Column, mark: str) -> bool:
        keep = f"list the column in {self.section}.text_columns"
        if "rounded" in column.forms:
            self._doubt(
                column,
                column.forms["rounded"].example,
                "a long number whose last digits a spreadsheet has dropped. Export the column as "
                f"text, or {keep} to take it as it is.",
            )
        elif mark == "," and column.forms.keys() >= {".", "1.234"}:
            # The database would read 0.125 with its point, beside 1.000 as a thousand.
            self._doubt(
                column,
                column.forms["."].example,
                f'with a decimal point, and also "{column.forms["1.234"].example}", which '
                f'{self.section}.decimal = "," reads in thousands. Correct the values, or {keep} '
                "if all its points are decimal.",
            )
        elif len(column.currencies) > 1:
            self.raw.reading.doubts[column.name] = lambda: (
                f'{self.source.file}: "{column.name}" holds amounts in '
                f"{' and '.join(sorted(column.currencies))}. Convert them to one currency, "
                f"or {keep}."
            )
        else:
            return False
        return True

    def _type_numbers(self, column: Column) -> None:
        if set(column.forms) == {"integer"}:
            column.type = "bigint"
            if dates.is_named_as_one(column.name):
                self._try_day_numbers(column)
        elif column.forms.keys() - _NUMBERS or column.marks - {column.decimal}:
            self._find_bad_values(column, "a number")
        else:
            (found,) = self.raw.rows("digits", column=column)
            # A code keeps its leading zero, and a long one all its digits.
            if not found["has_leading_zero"] and found["digits"] <= (
                15 if found["has_fraction"] else 18
            ):
                column.type = "double" if found["has_fraction"] else "bigint"

    def _try_day_numbers(self, column: Column) -> None:
        as_dates = replace(column, reader="day number")
        if not self.raw.rows("bad_values", column=as_dates)[0]["rows"]:
            column.reader, column.type = as_dates.reader, "date"
            self.raw.note("dates written as numbers")

    def _read_dates(self, columns: list[Column]) -> None:
        tried = {column.name: self.raw.rows("orders", column=column)[0] for column in columns}
        best = {name: _best_orders(found) for name, found in tried.items()}
        proved = {orders[0] for orders in best.values() if len(orders) == 1}
        for column in columns:
            found = tried[column.name]
            if not found["readable"]:
                continue
            order = self.source.date_order or self._date_order(column, found, proved)
            if order is None:
                continue
            column.reader, column.date_order, column.has_times = "date", order, found["has_times"]
            if found[order] < found["different"]:
                self._find_bad_values(column, "a date")
            else:
                column.type = "timestamp" if column.has_times else "date"
            if any(len(set(layout.orders.values())) > 1 for layout in column.layouts):
                self.raw.note(f"dates {dates.ORDERS[order]}")
            if any(layout.short_year for layout in column.layouts):
                last = dates.last_short_year()
                self._remark(column, f"has years of two digits, read as {last - 99} to {last}.")

    def _date_order(self, column: Column, found: Row, proved: set[str]) -> str | None:
        orders, key = _best_orders(found), f"{self.section}.date_order"
        if other := found[f"not_{orders[0]}"]:
            self._doubt(
                column,
                other,
                f"which is not {dates.ORDERS[orders[0]]} as other dates in it are. Correct the "
                f'dates, or set {key} to "dmy" or "mdy".',
            )
            return None
        if not found["two_valued"]:
            return orders[0]
        if len(orders) == 1:
            if len(proved) > 1:
                self._remark(
                    column,
                    f"is read {dates.ORDERS[orders[0]]}, unlike other dates in the file. If that "
                    f"is wrong, set {key}.",
                )
            return orders[0]
        usual = {layout.usual for layout in column.layouts if len(set(layout.orders.values())) > 1}
        if len(proved) == 1 and proved <= set(orders):
            (order,) = proved
            self._remark(
                column,
                f'holds "{found["two_valued"]}", read {dates.ORDERS[order]} like the other dates '
                f"in the file. If that is wrong, set {key}.",
            )
            return order
        if len(usual) == 1 and usual <= set(orders):
            return usual.pop()
        choices = " or ".join(f'"{order}" ({dates.ORDERS[order]})' for order in orders)
        self._doubt(
            column,
            found["two_valued"],
            f"which could be more than one date. Set {key} to {choices}.",
        )
        return None

    def _find_bad_values(self, column: Column, what: str) -> None:
        (bad,) = self.raw.rows("bad_values", column=column)
        if bad["rows"]:
            more = f", and {bad['rows'] - 1:,} more like it" if bad["rows"] > 1 else ""
            self.raw.reading.bad_values[column.name] = self._at(
                column,
                bad["example"],
                f"which is not {what}{more}. Correct it, or list it in "
                f"{self.section}.missing_values if it means that there is no value.",
            )

    def _look_for_subtotals(self, columns: list[Column]) -> None:
        """Rows of totals inside the table would count their policies twice."""
        for column in columns:
            if "total" in column.forms and len(columns) > 1:
                others = [other for other in columns if other is not column]
                for row in self.raw.rows("subtotals", column=column, others=others):
                    self.raw.reading.warn(
                        self._at(
                            column,
                            row["example"],
                            "in a row that looks like a subtotal and is read as data. Delete "
                            "such rows, or they count twice.",
                        )()
                    )

    def _at(self, column: Column, value: str, rest: str) -> Callable[[], str]:
        raw = self.raw
        return cache(
            lambda: f'{raw.place(column.name, value)}: "{column.name}" holds "{value[:60]}", {rest}'
        )

    def _doubt(self, column: Column, value: str, rest: str) -> None:
        self.raw.reading.doubts[column.name] = self._at(column, value, rest)

    def _remark(self, column: Column, rest: str) -> None:
        self.raw.reading.remarks[column.name].append(f'{self.source.file}: "{column.name}" {rest}')


def _best_orders(found: Row) -> list[str]:
    """The orders that read the most of a column's dates."""
    most = max(found[order] for order in dates.ORDERS)
    return [order for order in dates.ORDERS if found[order] == most]
