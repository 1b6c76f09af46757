"""Finds the table among a file's rows: its header, and what stands below its last row."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import islice, takewhile, zip_longest

from rating_engine.engines.files import cells, numbers
from rating_engine.engines.files.text import Record
from rating_engine.errors import InputError

_SAMPLE_ROWS = 200
# A total is often of unrounded numbers.
_TOTAL_TOLERANCE = 0.002
_STATISTIC = re.compile(r"(?i)(average|mean|count|moyenne|promedio|mittelwert|anzahl):?")
_UNIT = re.compile(rf"(?i)-+|%|\(.*\)|\[.*\]|k?{numbers.CURRENCY}|years?|days?|km|kw|kg|cc|hp")


@dataclass(frozen=True)
class Head:
    """The top of a file, in tidy cells. Empty rows are left out."""

    titles: list[Record]
    header: Record
    units: Record | None
    sample: list[Record]

    @property
    def last_line(self) -> int:
        return (self.units or self.header).line

    @property
    def width(self) -> int:
        return len(self.header.cells)


def filled(row: list[str]) -> list[str]:
    return [cell for cell in row if cell]


def shown(row: list[str]) -> str:
    """A row as a message quotes it."""
    text = " | ".join(filled(row))
    return f'"{text if len(text) <= 60 else text[:57] + "..."}"'


def find_head(records: Iterable[Record], header_line: int | None, label: str, section: str) -> Head:
    tidied = (Record(line, list(map(cells.tidy, row))) for line, row in records)
    wanted = (row for row in tidied if any(row.cells) and row.line >= (header_line or 1))
    rows = list(islice(wanted, _SAMPLE_ROWS))
    if header_line and (not rows or rows[0].line != header_line):
        raise InputError(
            f"{section}.header_line is {header_line}, where {label} has no names. Correct it."
        )
    if not rows:
        raise InputError(f"{label} is empty. Export it again.")
    position = 0 if header_line else _header_position(rows)
    if position is None:
        raise InputError(
            f"{label} seems to have no row of column names: it starts {shown(rows[0].cells)}. "
            f"Add one, or give its number in {section}.header_line."
        )
    below = rows[position + 1 :]
    has_units = bool(below) and all(
        _UNIT.fullmatch(cell) and not numbers.readings(cell) for cell in filled(below[0].cells)
    )
    return Head(rows[:position], rows[position], below[0] if has_units else None, below[has_units:])


def _header_position(rows: list[Record]) -> int | None:
    """The row with the most names, at or above the first row that fills the table's width."""
    widest = max(len(filled(row.cells)) for row in rows)
    candidates: dict[int, tuple[bool, int]] = {}
    for position, row in enumerate(rows):
        texts = filled(row.cells)
        # Years head the columns of many a table.
        values = [c for c in texts if cells.is_value(c) and not re.fullmatch(r"(19|20)\d\d", c)]
        if len(texts) > widest / 2 and len(values) < len(texts) / 2:
            candidates[position] = (not any(map(cells.is_value, texts)), len(set(texts)))
        is_group_heading = not values and len(set(texts)) <= len(texts) / 2 + 0.5 < widest
        if len(texts) == widest and not is_group_heading:
            break
    return max(candidates, key=candidates.__getitem__, default=None)


def is_note(row: list[str], head: Head) -> bool:
    """Whether a row below the table is a remark, such as "(12 rows affected)"."""
    texts = filled(row)
    if len(texts) > 1 or head.width < 3 or cells.is_value(texts[0]):
        return False
    # A policy of which only the number is known must keep its row.
    above = [filled(other)[0] for _, other in head.sample if len(filled(other)) > 1]
    words = max((len(cell.split()) for cell in above), default=1)
    is_prose = len(texts[0].split()) > words or not texts[0][0].isalnum()
    return is_prose or cells.is_total(texts[0])


# For a column: the sums of the rows above under each decimal mark, and how many are not zero.
Sums = Callable[[int], tuple[dict[str, float], int]]


def is_totals(row: list[str], head: Head, sums: Sums) -> bool | None:
    """Whether the table's last row totals the others. None if it only looks so."""
    values = {i: found for i, cell in enumerate(row) if (found := numbers.readings(cell))}
    values = {i: found for i, found in values.items() if any(found.values())}
    texts = [c for c in filled(row) if c not in cells.MISSING and not numbers.readings(c)]
    sample = (other for _, other in head.sample)
    above = list(takewhile(lambda other: filled(other) != filled(row), sample))
    if not above:
        return False
    label = filled(row)[0]
    # "Total" is also a kind of cover, and of loss.
    is_level = any(label in other for other in above)
    data = [other for other in above if not cells.is_total(filled(other)[0])] or above
    columns = list(zip_longest(*data, fillvalue=""))
    columns += [("",)] * (len(row) - len(columns))
    has_gaps = any(not cell and all(column) for cell, column in zip(row, columns, strict=False))
    if _STATISTIC.fullmatch(label) and has_gaps and not is_level:
        return True
    labelled = cells.is_total(label) and not is_level and (has_gaps or len(texts) == 1)
    if not labelled and (texts not in ([], [label]) or not values):
        return False
    if not (labelled or has_gaps or all(_is_large(values[i], columns[i]) for i in values)):
        return False  # which spares nearly every file the sums

    # With few rows and no other sign, a sum is as likely to be chance.
    fewest_terms = 1 if labelled else 2 if has_gaps else 5
    matches = 0
    for position, found in values.items():
        totals, terms = sums(position)
        matches += terms >= fewest_terms and any(
            abs(totals[mark] - value) <= _TOTAL_TOLERANCE * abs(value)
            for mark, value in found.items()
        )
    if labelled:
        return True if matches or not values else None
    if matches == len(values) and (matches > 1 or (has_gaps and not texts)):
        return True
    return None if matches > 1 and has_gaps else False


def _is_large(value: dict[str, float], column: Iterable[str]) -> bool:
    """Whether a value could be the total of a column that starts so."""
    sample = list(map(numbers.readings, column))
    return any(
        abs(number) >= abs(sum(other.get(mark, 0) for other in sample)) / 2
        for mark, number in value.items()
    )
