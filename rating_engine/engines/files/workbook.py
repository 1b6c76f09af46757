"""A sheet of an xlsx workbook as rows of text."""

import datetime as dt
import re
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import islice
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError

import openpyxl
from openpyxl.utils.escape import unescape

from rating_engine.engines.files.cells import EXACT
from rating_engine.engines.files.text import Record
from rating_engine.engines.sources import fold
from rating_engine.errors import InputError, listed, suggest

# A formula with no stored result, which would otherwise read as an empty cell.
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>'
)
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ParseError,
    EOFError,
    OSError,
    KeyError,
    ValueError,
    TypeError,
    IndexError,
)


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    try:
        with path.open("rb") as file:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
            with closing(workbook):
                yield workbook
    except _DAMAGE:
        raise InputError(
            f"{path.name} is damaged, or is an archive other than an xlsx workbook. "
            "Unpack it, or save it again as xlsx or CSV."
        ) from None


def refuse_uncalculated(sheet: Any, label: str) -> None:
    with sheet._get_source() as xml:
        overlap = b""
        while chunk := xml.read(1 << 20):
            if b"<f" in overlap + chunk and (found := _UNCALCULATED.search(overlap + chunk)):
                raise InputError(
                    f"{label}: the formula in {found[1].decode()} has never been "
                    "calculated. Open the workbook in a spreadsheet program and save it."
                )
            overlap = chunk[-10_000:]


class Sheet:
    unit = "row"

    def __init__(self, path: Path, name: str | None, section: str) -> None:
        self.path = path
        with opened(self.path) as workbook:
            self.name = self._choose(workbook.worksheets, name, section)
            self.label = f'{path.name}, sheet "{self.name}"'
            refuse_uncalculated(workbook[self.name], self.label)

    def _choose(self, sheets: list[Any], name: str | None, section: str) -> str:
        titles: list[str] = [sheet.title for sheet in sheets]
        if name:
            if found := [title for title in titles if fold(title) == fold(name)]:
                return found[0]
            raise InputError(
                f'{section}.sheet is "{name}", which {self.path.name} does not have. '
                + suggest(name, titles)
            )
        visible = [sheet for sheet in sheets if sheet.sheet_state == "visible"] or sheets
        tables: list[str] = [sheet.title for sheet in visible if _holds_a_table(sheet)]
        if len(tables) > 1:
            raise InputError(
                f"{self.path.name} has tables on the sheets {listed(tables, 15)}. "
                f'Choose one, as in {section}.sheet = "{tables[0]}".'
            )
        return tables[0] if tables else str(visible[0].title)

    def records(self) -> Iterator[Record]:
        with opened(self.path) as workbook:
            yield from _records(workbook[self.name])


def _records(sheet: Any) -> Iterator[Record]:
    sheet.reset_dimensions()  # exporters often state a wrong size, which would cut rows off
    for number, row in enumerate(sheet.iter_rows(), 1):
        yield Record(number, [_text(cell) for cell in row])


def _holds_a_table(sheet: Any) -> bool:
    return sum(sum(map(bool, row.cells)) > 1 for row in islice(_records(sheet), 200)) > 1


def _text(cell: Any) -> str:
    match value := cell.value:
        case None:
            return ""
        case bool():
            return str(value).lower()
        case int() | float() if abs(value) >= 1e15:
            return f"{value:.14e}"  # Excel keeps 15 digits, so the rest are lost
        case int() | float() if value == int(value):
            # A postcode is often the number 1000 shown as 01000.
            shown = cell.number_format or ""
            return str(int(value)).zfill(len(shown) if set(shown) == {"0"} else 0)
        case float():
            return f"{EXACT}{value!r}"
        case dt.datetime():
            return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(unescape(str(value)))  # Excel stores a carriage return as _x000D_
