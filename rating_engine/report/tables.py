"""Rows of a view as a table, with one heading and one format for each column name."""

from collections.abc import Iterator

import pandas as pd

from rating_engine import limits
from rating_engine.report import formats as f
from rating_engine.report.page import Table

Column = tuple[str, f.Format]

# A column that is not here is text, under its own name.
_COLUMNS: dict[str, Column] = {
    "actual": ("Actual", f.amount),
    "change": ("Change", f.change),
    "chosen": ("Chosen", f.yes_no),
    "claim_amount": ("Claim cost", f.amount),
    "claim_count": ("Claims", f.count),
    "claims": ("Claims", f.count),
    "current_premium": ("Current premium", f.amount),
    "expected": ("Expected", f.amount),
    "exposure": (f.EXPOSURE, f.count),
    "frequency": ("Claims per year", f.amount),
    "loss_ratio": ("Loss ratio", f.percent),
    "p_value": ("p‑value", f.p_value),
    "parameters": ("Parameters", f.count),
    "premium": ("Premium", f.amount),
    "proposed_premium": ("Proposed premium", f.amount),
    "pure_premium": ("Cost per year", f.amount),
    "relativity": ("Relativity", f.ratio),
    "severity": ("Cost per claim", f.amount),
    "statistic": ("Statistic", f.fixed(",.2f")),
    "std_error": ("Standard error", f.amount),
}
_WORDY = (f.text, f.words, f.yes_no, f.day)


def table(
    title: str,
    rows: pd.DataFrame,
    columns: str,
    caption: str = "",
    /,
    *,
    wide: bool = True,
    folded: bool = False,
    **own: Column,
) -> Iterator[Table]:
    """A table of the named columns that have a value, or nothing when there are no rows."""
    if rows.empty:
        return
    if len(rows) > limits.REPORT_ROWS:
        shown = f"These are the first {limits.REPORT_ROWS:,} of {len(rows):,} rows."
        caption = f"{caption} {shown} The warehouse has them all.".strip()
    rows = rows.head(limits.REPORT_ROWS)
    kept = {
        name: own.get(name) or _COLUMNS.get(name) or (name.replace("_", " ").capitalize(), f.text)
        for name in columns.split()
        if rows[name].notna().any()
    }
    cells = [_texts(rows[name], style) for name, (_, style) in kept.items()]
    headings = [heading for heading, _ in kept.values()]
    is_text = [style in _WORDY for _, style in kept.values()]
    yield Table(title, caption, headings, is_text, list(zip(*cells, strict=True)), wide, folded)


def facts(title: str, row: dict[str, object], caption: str, /, **lines: Column) -> Iterator[Table]:
    """One row turned on its side, without its NULLs."""
    rows = [
        (heading, f.one(style, row[name]))
        for name, (heading, style) in lines.items()
        if row.get(name) is not None
    ]
    if rows:
        yield Table(title, caption, [], [True, False], rows, wide=False)


def _texts(values: pd.Series, style: f.Format) -> list[str]:
    known = iter(style(values.dropna().tolist()))
    return [next(known) if is_known else "" for is_known in values.notna()]
