"""The rows of a manual as people leave them, and the checks that make rates of them."""

import math
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import Any

from rating_engine.engines import files
from rating_engine.engines.sources import fold
from rating_engine.errors import InputError, suggest
from rating_engine.experience.factors import Factor, band_labels, level_key, number_text
from rating_engine.tariff.manual import layout
from rating_engine.tariff.manual.spreadsheet import as_typed
from rating_engine.tariff.rates import Rate, RateTerm

BAND_LABEL = r"(<|>=)\s*[-+\d.e]+|\[[-+\d.e]+,\s*[-+\d.e]+\)"


@dataclass(frozen=True)
class Line:
    """A row that is not empty."""

    where: str
    cells: Sequence[object]
    # The decimal mark of numbers that are written as text, if the file shows it.
    decimal: str | None = None
    tell: Callable[[str], None] = warnings.warn

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: {message}")

    def text(self, column: int | None) -> str | None:
        value = self.cells[column] if column is not None and column < len(self.cells) else None
        if isinstance(value, bool):
            return str(value).lower()
        text = (
            number_text(value) if isinstance(value, float) else "" if value is None else str(value)
        )
        return text.strip() or None

    def number(self, column: int | None) -> float | None:
        if column is None or (text := self.text(column)) is None:
            return None
        try:
            is_text = isinstance(self.cells[column], str | bool)
            number = files.read_number(text, self.decimal) if is_text else float(text)
        except InputError as error:
            raise self.error(f"{error} Write it with another number of decimals.") from None
        except ValueError:
            number = None
        if number is None or not math.isfinite(number):
            raise self.error(f'"{text}" is not a finite number. Correct it.')
        return number

    def starts(self, *titles: str) -> bool:
        return all(fold(self.text(i) or "") == fold(title) for i, title in enumerate(titles))

    def titles(self) -> dict[str, int]:
        """As a header: the column of each title, folded."""
        found: dict[str, int] = {}
        for column in range(len(self.cells)):
            if (title := self.text(column)) and found.setdefault(fold(title), column) != column:
                raise self.error(f'the column "{title}" is there twice. Keep one.')
        return found

    def rate(self, column: int, unit: str) -> Rate | None:
        value = self.number(column)
        if value is None or unit == layout.COEFFICIENT:
            return None if value is None else Rate(value)
        if value <= 0:
            raise self.error(f"the rate {value:g} is not positive, and it multiplies. Correct it.")
        return Rate(math.log(value))


def read(path: Path, warn: Callable[[str], None]) -> list[list[Line]]:
    """The lines of each sheet of a workbook, or of a CSV file."""
    pages = _sheets(path) if zipfile.is_zipfile(path) else {path.name: _text_rows(path, warn)}
    texts = [c for rows in pages.values() for row in rows for c in row if isinstance(c, str)]
    numbers = [text for text in texts if files.decimal_mark([text]) or _is_ambiguous(text)]
    has_commas = any("," in text for text in numbers)
    decimal = files.decimal_mark(numbers) or (None if has_commas else ".")
    return [_lines(label, rows, decimal, warn) for label, rows in pages.items()]


def _text_rows(path: Path, warn: Callable[[str], None]) -> Sequence[Sequence[object]]:
    if word := files.TextFile(path).guessed_from:
        warn(
            f'{path.name} is not UTF-8. It was read as Windows-1252, which gives "{word}". If that '
            "is wrong, save it as UTF-8."
        )
    return [
        [] if re.fullmatch(r"```\w*", "".join(row)) else [as_typed(cell) for cell in row]
        for row in files.read_rows(path)
    ]


def _is_ambiguous(text: str) -> bool:
    return files.read_number(text, ".") != files.read_number(text, ",")


def _lines(
    label: str, rows: Sequence[Sequence[object]], decimal: str | None, warn: Callable[[str], None]
) -> list[Line]:
    lines = [Line(f"{label}, row {n}", row, decimal, warn) for n, row in enumerate(rows, start=1)]
    starts = [next((i for i in range(len(ln.cells)) if ln.text(i)), None) for ln in lines]
    margin = min((start for start in starts if start is not None), default=0)
    return [
        replace(line, cells=line.cells[margin:])
        for line, start in zip(lines, starts, strict=True)
        if start is not None
    ]


def _sheets(path: Path) -> dict[str, Sequence[Sequence[object]]]:
    from openpyxl.utils.escape import unescape

    from rating_engine.engines.files.workbook import opened, refuse_uncalculated

    def value(cell: Any) -> object:
        return unescape(cell) if isinstance(cell, str) else cell

    pages: dict[str, Sequence[Sequence[object]]] = {}
    with opened(path) as workbook, warnings.catch_warnings(action="ignore"):
        for sheet in workbook.worksheets:
            label = f'{path.name}, sheet "{sheet.title}"'
            refuse_uncalculated(sheet, label)
            sheet.reset_dimensions()  # some programs save wrong ones
            pages[label] = [list(map(value, row)) for row in sheet.iter_rows(values_only=True)]
    return pages


@dataclass(frozen=True)
class Band:
    line: Line
    label: str | None
    lower: float | None
    upper: float | None


def with_bands(factor: Factor, rows: Sequence[Band]) -> tuple[Factor, list[str]]:
    """The factor cut at these bands, and the level of each row.

    Values beyond the bands have no rate. A row with no edges is the level of missing values.
    """
    bands = [band for band in rows if (band.lower, band.upper) != (None, None)]
    bands.sort(key=lambda band: -math.inf if band.lower is None else band.lower)
    for band in rows:
        if band not in bands and (not bands or band.label is None or band.label != factor.missing):
            raise band.line.error(f"the band of {factor.name} has no edge. Give it one.")
        if band.lower is not None and band.upper is not None and band.lower >= band.upper:
            raise band.line.error(f"the band of {factor.name} ends too soon. Correct an edge.")
    for before, after in pairwise(bands):
        if before.upper is None or after.lower is None or before.upper > after.lower:
            raise after.line.error(f"two bands of {factor.name} overlap here. Correct an edge.")
        if before.upper < after.lower:
            raise after.line.error(
                f"the bands of {factor.name} have a gap from {before.upper:g} to {after.lower:g}. "
                "A band stops just below its upper edge, so make that the next band's lower edge."
            )
    edges = [edge for edge in (bands[0].lower, *(band.upper for band in bands)) if edge is not None]
    levels = list(factor.levels) if list(factor.edges) == edges else band_labels(edges)
    names = {}
    for code, band in enumerate(bands, start=bands[0].lower is not None):
        # A label that only spells out edges would mislead once they are edited.
        if band.label and not re.fullmatch(BAND_LABEL, band.label):
            levels[code] = band.label
        elif band.label and not numbers_in(band.label) <= {band.lower, band.upper}:
            band.line.tell(
                f'{band.line.where}: the band "{band.label}" is read from its edges, as '
                f'"{levels[code]}". Editing its name alone moves no edge.'
            )
        names[band.line.where] = levels[code]
    found = [names.get(band.line.where) or str(band.label) for band in rows]
    renamed = dict(zip((band.label or "" for band in rows), found, strict=True))
    missing, base = (level and renamed.get(level, level) for level in (factor.missing, factor.base))
    levels += [missing] if missing and missing not in levels else []
    base = base if base in levels else None
    banded = replace(factor, kind="banded", levels=levels, edges=edges, members={})
    return replace(banded, missing=missing, base=base), found


def numbers_in(text: str) -> set[float]:
    return set(map(float, re.findall(r"-?\d*\.?\d+(?:e[-+]?\d+)?", text)))


def with_values(factor: Factor, levels: Iterable[str]) -> Factor:
    """A categorical factor in which each new level stands for the value of its name."""
    known = {level_key(level) for level in (*factor.levels, *factor.members)}
    new = list({level_key(lv): lv for lv in levels if level_key(lv) not in known}.values())
    members = {**factor.members, **{level: level for level in new}}
    return replace(factor, levels=[*factor.levels, *new], members=members)


def level_of(factor: Factor, text: str | None, line: Line) -> str:
    """The level that a line names. A value inside a level does not name it."""
    if text and text in factor.levels:
        return text
    for level in factor.levels:
        if text and level_key(level) == level_key(text):
            return level
    raise line.error(
        f'"{text or ""}" is not a level of {factor.name}. {suggest(text or "", factor.levels)}'
    )


def rate_term(
    factors: Sequence[str], entries: Iterable[tuple[Line, tuple[str, ...], Rate | None]]
) -> RateTerm:
    rates: dict[tuple[str, ...], Rate | None] = {}
    for line, key, rate in entries:
        if key in rates:
            at = f' at "{":".join(key)}"' if key else ""
            raise line.error(f"{':'.join(factors)}{at} has a rate already. Keep one.")
        rates[key] = rate
    return RateTerm(tuple(factors), {key: rate for key, rate in rates.items() if rate})


def columns(header: Line, titles: Mapping[str, str]) -> dict[str, int | None]:
    """The column of each field, from its title."""
    found = header.titles()
    return {name: found.get(fold(title)) for title, name in titles.items()}
