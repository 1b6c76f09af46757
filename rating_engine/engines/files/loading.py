"""Loads the rows of CSV files and sheets into a DuckDB table in which every cell is text."""

from __future__ import annotations

import csv
import glob
import shutil
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from rating_engine import limits
from rating_engine.engines.base import Row
from rating_engine.engines.files import cells, dates, layout, numbers
from rating_engine.engines.files.text import Record, TextFile
from rating_engine.engines.folders import NEEDS_ROOM, new_folder
from rating_engine.engines.reading import Reading
from rating_engine.engines.sources import fold
from rating_engine.engines.sql import Sql, quoted, render
from rating_engine.errors import InputError, RatingError
from rating_engine.spec.files import SourceSpec

if TYPE_CHECKING:
    from rating_engine.engines.duckdb import DuckDB
    from rating_engine.engines.files.workbook import Sheet

_FOOTER_ROWS = 20
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs"}
_ENCODINGS = {"utf-8-sig": "UTF-8", "cp1252": "Windows-1252", "iso8859-1": "Latin-1"}


@dataclass
class _Part:
    """One file. Its table has the columns c0, c1 and so on."""

    file: TextFile | Sheet
    head: layout.Head
    table: Sql
    # Each column's position, by its name in the table of all the files.
    positions: dict[str, int]


class RawTable:
    """The files of one section of the spec, one below the other, matched by their headings."""

    def __init__(self, engine: DuckDB, section: str, source: SourceSpec, reading: Reading) -> None:
        self.engine, self.section, self.source, self.reading = engine, section, source, reading
        self.names: list[str] = []
        self.unnamed: set[str] = set()
        self.table = quoted(f"_{section}_text")
        self._parts: list[_Part] = []
        missing = cells.MISSING if source.missing_values is None else source.missing_values
        # What every template in sql/files/ may use.
        self.context = {"cells": cells, "numbers": numbers, "dates": dates, "missing": missing}

    def rows(self, template: str, /, **context: Any) -> list[Row]:
        return self.engine.rows(
            f"files/{template}", **{"table": self.table, **self.context, **context}
        )

    def column(self, name: str) -> Sql:
        return quoted(f"c{self.names.index(name)}")

    @property
    def has_decimal_points(self) -> bool:
        """Whether the kind of file makes a decimal point the rule."""
        return all(getattr(part.file, "separator", ",") == "," for part in self._parts)

    def load(self, files: list[TextFile | Sheet]) -> None:
        if len(files) == 1:
            self._load_part(files[0], f"_{self.section}_text")
            return
        self.reading.notes.append(f"{len(files):,} files")
        for number, file in enumerate(files):
            self._load_part(file, f"_{self.section}_text_{number}")
        union = render("files/union", parts=self._parts, names=self.names)
        self.engine.scratch(f"_{self.section}_text", union)
        for part in self._parts:
            self.rows("drop", table=part.table)
            for name in set(self.names) - set(part.positions) - self.unnamed:
                self.reading.remarks[name].append(
                    f'{part.file.label} has no column "{name}", so it is missing in those rows.'
                )

    def drop(self) -> None:
        self.rows("drop")

    def place(self, name: str, value: str) -> str:
        """The file and line where a column first holds a value."""
        for part in self._parts:
            if (position := part.positions.get(name)) is not None:
                for line, row in part.file.records():
                    found = line > part.head.last_line and position < len(row)
                    if found and cells.tidy(row[position]) == value:
                        return f"{part.file.label}, {part.file.unit} {line:,}"
        return str(self.source.file)

    def _load_part(self, file: TextFile | Sheet, table: str) -> None:
        head = layout.find_head(file.records(), self.source.header_line, file.label, self.section)
        width = head.width
        if not isinstance(file, TextFile):  # a sheet's column may have values and no heading
            width = max(len(row.cells) for row in [head.header, *head.sample])
        if width > limits.FILE_COLUMNS:
            raise InputError(
                f"{file.label} has {width:,} columns, and a file may have {limits.FILE_COLUMNS:,}. "
                "Leave out the ones that the tariff does not use."
            )
        part = _Part(file, head, quoted(table), self._positions(file, head.header.cells, width))
        self._parts.append(part)
        self._describe(part)
        short_rows: list[Record] = []
        with self._spare_file() as copy:
            options = self._direct(file, head, copy) if isinstance(file, TextFile) else None
            if options is None:
                short_rows = self._rewrite(part, copy)
                options = {"path": glob.escape(str(copy)), "separator": ",", "skip": 0}
            self.engine.scratch(table, render("files/csv", width=width, **options))
        header = head.header.cells
        self.rows("delete_filler", table=part.table, width=width, header=header)
        footer = [layout.filled(row) for row in self._drop_footer(part)]
        for line, row in short_rows:
            if layout.filled(list(map(cells.tidy, row))) not in footer:
                raise self._ragged(part, Record(line, row))

    def _positions(self, file: TextFile | Sheet, header: list[str], width: int) -> dict[str, int]:
        headings = [" ".join(cell.replace("\0", "").split()) for cell in header]
        headings += [""] * (width - len(header))
        counts = Counter(map(fold, headings))
        known = {fold(name): name for name in self.names}
        positions: dict[str, int] = {}
        for position, heading in enumerate(headings):
            name = heading or "column"
            name = known.get(fold(name), name)
            while (not heading and name == "column") or fold(name) in map(fold, positions):
                name = f"{name}_{position + 1}"
            if name not in self.names:
                self.names.append(name)
            positions[name] = position
            if not heading:
                self.unnamed.add(name)
            elif counts[fold(heading)] > 1:
                self.reading.doubts[name] = partial(
                    str, f'{file.label} has more than one column named "{heading}". Rename them.'
                )
        return positions

    def _describe(self, part: _Part) -> None:
        file, head = part.file, part.head
        if isinstance(file, TextFile):
            separator = _SEPARATORS.get(file.separator, f'"{file.separator}"')
            encoding = _ENCODINGS.get(file.encoding, file.encoding.upper())
            self.note(f"{'gzip, ' * file.compressed}{encoding}, separated by {separator}")
            if file.guessed_from:
                self.reading.warn(
                    f'{file.label} is not UTF-8. It was read as Windows-1252, which gives "'
                    f'{file.guessed_from}". If that is wrong, set {self.section}.encoding.'
                )
        else:
            self.note(f'sheet "{file.name}"')
        if head.header.line > 1:
            self.note(f"header on {file.unit} {head.header.line}")
        # A title is no loss, but a row as full as the table's may be data.
        for line, row in head.titles:
            if len(layout.filled(row)) > max(2, head.width / 2):
                self.reading.warn(
                    f"{file.label}, {file.unit} {line}: left out {layout.shown(row)}, above the "
                    f"header. If that is wrong, set {self.section}.header_line."
                )
        if head.units:
            self.reading.warn(
                f"{file.label}, {file.unit} {head.units.line}: left out the row of units "
                f"{layout.shown(head.units.cells)}. The numbers are read as they stand."
            )

    def note(self, text: str) -> None:
        if text not in self.reading.notes:
            self.reading.notes.append(text)

    @contextmanager
    def _spare_file(self) -> Iterator[Path]:
        folder = new_folder(self.engine.spec)
        try:
            yield folder / "rows.csv"
        except OSError as error:
            raise RatingError(
                f"Could not write a working copy of {self.source.file}: {error.strerror}. "
                + NEEDS_ROOM
            ) from None
        finally:
            shutil.rmtree(folder, ignore_errors=True)

    def _direct(self, file: TextFile, head: layout.Head, copy: Path) -> dict[str, Any] | None:
        """How DuckDB can read the rows by itself, if they are regular enough for it."""
        above = [*head.titles, head.header, *filter(None, [head.units])]
        # DuckDB counts the lines to skip differently around quoted line breaks.
        if file.pads_quotes or not head.sample or any("\n" in "".join(r.cells) for r in above):
            return None
        path = file.path
        if not file.is_plain_utf8:
            with file.open() as text, copy.open("w", encoding="utf-8", newline="") as out:
                shutil.copyfileobj(text, out)
            path = copy
        options = {
            "path": glob.escape(str(path)),
            "separator": file.separator,
            "skip": head.last_line,
        }
        query = render("files/csv", width=head.width, **options)
        if not self.engine.accepts("files/scan", query=query):
            return None
        # The two parsers must agree on where the rows start.
        first = [_tidied(row) for row in self.engine.rows("files/first_row", query=query)]
        return options if first == [head.sample[0].cells[: head.width]] else None

    def _rewrite(self, part: _Part, copy: Path) -> list[Record]:
        """Write the rows as regular CSV. Returns those that are too short, unless a footer."""
        width = len(part.positions)
        is_text = isinstance(part.file, TextFile)
        # Separators after the last heading need not be matched in the rows.
        needed = max(i for i, cell in enumerate(part.head.header.cells) if cell) + 1
        short_rows: list[Record] = []
        with copy.open("w", encoding="utf-8", newline="") as out:
            writer = csv.writer(out, lineterminator="\n", quoting=csv.QUOTE_ALL)
            for line, row in part.file.records():
                if line <= part.head.last_line:
                    continue
                if len(row) != width:
                    if not cells.tidy("".join(row)):
                        continue
                    if is_text and cells.tidy("".join(row[width:])):
                        raise self._ragged(part, Record(line, row))
                    if is_text and len(row) < needed:
                        short_rows.append(Record(line, row))
                        if len(short_rows) > (self.source.footer_rows or _FOOTER_ROWS):
                            raise self._ragged(part, short_rows[0])
                    row = (row + [""] * width)[:width]
                writer.writerow(row)
        return short_rows

    def _ragged(self, part: _Part, record: Record) -> InputError:
        fix = (
            "Put in quotes any cell that holds the separator"
            if len(record.cells) > part.head.width
            else f"Complete the line, count it in {self.section}.footer_rows if it ends the file"
        )
        return InputError(
            f"{part.file.label}, line {record.line:,}: {layout.shown(record.cells)} has "
            f"{len(record.cells)} cells, and the header on line {part.head.header.line} has "
            f"{part.head.width}. {fix}, or set {self.section}.separator or "
            f"{self.section}.header_line if one was guessed wrong."
        )

    def _drop_footer(self, part: _Part) -> list[list[str]]:
        stated = self.source.footer_rows
        last = self.rows(
            "last_rows", table=part.table, count=_FOOTER_ROWS if stated is None else stated
        )
        footer: list[list[str]] = []
        for found in last:
            position = found.pop("position")
            row = _tidied(found)
            if stated is None and not self._is_footer(part, row, position):
                break
            self.rows("delete_from", table=part.table, position=position)
            footer.append(row)
            self.note(f"left out {layout.shown(row)} below the table")
            if stated is None:
                self.reading.warn(
                    f"{part.file.label}: left out {layout.shown(row)}, a total or a note below "
                    f"the table. If it is data, set {self.section}.footer_rows."
                )
        return footer

    def _is_footer(self, part: _Part, row: list[str], position: int) -> bool:
        def sums(column: int) -> tuple[dict[str, float], int]:
            cell = quoted(f"c{column}")
            (found,) = self.rows("sums", table=part.table, cell=cell, position=position)
            return {".": found["with_points"], ",": found["with_commas"]}, found["terms"]

        if not any(row) or layout.is_note(row, part.head):
            return True
        if (verdict := layout.is_totals(row, part.head, sums)) is None:
            raise InputError(
                f"{part.file.label} ends in {layout.shown(row)}, which looks like a row of totals "
                "but is not the sum of the rows above. Check that no rows were lost, then set "
                f"{self.section}.footer_rows to the number of rows to leave out, or to 0."
            )
        return verdict


def _tidied(row: Row) -> list[str]:
    return [cells.tidy(cell or "") for cell in row.values()]
