"""Writes rows to xlsx, CSV and Parquet, in such a way that text stays text."""

import csv
import re
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter

from rating_engine.engines.duckdb import DuckDB
from rating_engine.experience.factors import as_number
from rating_engine.spec import Spec

# A spreadsheet runs a CSV cell that starts like this, unless it follows an apostrophe.
_RUNS = r"'*\s*[=+\-@]|'*[\t\r]"
_NOT_XML = r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)"

_INK, _RULE = "1F3864", Side(style="thin", color="D9D9D9")
_INPUT = {"font": Font(color="0000CC"), "border": Border(bottom=_RULE)}
_STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": Font(size=14, bold=True, color=_INK)},
    "label": {"font": Font(bold=True, color=_INK)},
    "remark": {"font": Font(italic=True, color="666666")},
    "header": {
        "font": Font(bold=True, color="FFFFFF"),
        "fill": PatternFill("solid", fgColor=_INK),
        "alignment": Alignment(wrap_text=True, vertical="center"),
    },
    "level": {"number_format": "@", "border": Border(bottom=_RULE)},
    "number": _INPUT,
    "share": {**_INPUT, "number_format": "0.00%"},
    "rate": {**_INPUT, "number_format": "#,##0.000"},
    "fine rate": {**_INPUT, "number_format": "#,##0.000000"},
    "base": {
        **_INPUT,
        "number_format": "#,##0.000",
        "fill": PatternFill("solid", fgColor="E2EFDA"),
    },
    "flagged": {
        **_INPUT,
        "number_format": "#,##0.000",
        "fill": PatternFill("solid", fgColor="FFF2CC"),
    },
    "exposure": {"font": Font(color="666666"), "number_format": "#,##0"},
}


@dataclass(frozen=True)
class Cell:
    value: object
    style: str


@dataclass
class Sheet:
    title: str
    rows: list[Sequence[object]] = field(default_factory=list)
    # How many rows stay in view.
    frozen: int = 0

    def header(self, titles: Iterable[str], *, freeze: bool = False) -> None:
        self.rows.append([Cell(title, "header") for title in titles])
        self.frozen = len(self.rows) if freeze else self.frozen


def tab_names(titles: Iterable[str]) -> list[str]:
    """Distinct, and as Excel allows: 31 characters, and none of []:*?/\\."""
    taken, names = {"history"}, []
    for title in titles:
        stem = re.sub(r"[\[\]:*?/\\'\x00-\x1f]", " ", title).strip()[:27].strip() or "Sheet"
        name, count = stem, 1
        while name.casefold() in taken:
            name = f"{stem} {(count := count + 1)}"
        taken.add(name.casefold())
        names.append(name)
    return names


def write_workbook(path: Path, sheets: Sequence[Sheet]) -> None:
    workbook = Workbook(write_only=True)
    for sheet, name in zip(sheets, tab_names(sheet.title for sheet in sheets), strict=True):
        page = workbook.create_sheet(name)
        page.sheet_view.showGridLines = False
        page.freeze_panes = f"A{sheet.frozen + 1}" if sheet.frozen else None
        page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
        page.sheet_properties.pageSetUpPr.fitToPage = True
        for column, width in _widths(sheet).items():
            page.column_dimensions[get_column_letter(column + 1)].width = width
        for row in sheet.rows:
            page.append([_cell(page, item) for item in row])
    workbook.save(path)


def _widths(sheet: Sheet) -> dict[int, int]:
    """A row's last text may run on over the empty cells beside it."""
    widths: dict[int, int] = {}
    for row in sheet.rows[:500]:
        for column, item in enumerate(row):
            value, style = (item.value, item.style) if isinstance(item, Cell) else (item, "")
            runs_on = column == len(row) - 1 and style in ("", "remark", "title")
            size = len(value) if isinstance(value, str) and not runs_on else 0
            widths[column] = min(max(widths.get(column, 12), size + 3), 45)
    return widths


def _cell(page: Any, item: object) -> Any:
    value, style = (item.value, _STYLES[item.style]) if isinstance(item, Cell) else (item, {})
    if not (style or isinstance(value, str)):
        return value
    if isinstance(value, str):
        value = re.sub(_NOT_XML, lambda found: f"_x{ord(found[0]):04X}_", value)
    cell = WriteOnlyCell(page, value)
    for attribute, setting in style.items():
        setattr(cell, attribute, setting)
    if isinstance(value, str):
        cell.data_type, cell.quotePrefix = "s", bool(re.match(_RUNS, value))
    return cell


def write_table(spec: Spec, path: Path, kind: str, title: str, table: pd.DataFrame) -> None:
    """One table as xlsx, csv or parquet."""
    if kind == "parquet":
        with closing(DuckDB(spec)) as engine:
            engine.run(
                "engines/duckdb/to_parquet", relation=engine.upload("rows", table), path=path
            )
        return
    rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
    if kind == "xlsx":
        sheet = Sheet(title)
        sheet.header(table.columns, freeze=True)
        sheet.rows += rows
        write_workbook(path, [sheet])
        return
    # The byte-order mark is how Excel knows that a CSV file is UTF-8.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_inert(value) for value in row] for row in [list(table), *rows])


def _inert(value: object) -> object:
    runs = isinstance(value, str) and re.match(_RUNS, value) and as_number(value) is None
    return f"'{value}" if runs else value


def as_typed(text: str) -> str:
    """A CSV cell without the apostrophe that kept it from running."""
    return text[1:] if text.startswith("'") and re.match(_RUNS, text) else text
