"""The public views as the sections read them. One that is absent has no rows."""

from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any

import pandas as pd


class Views:
    """`read` gives a view's rows or None, and is asked once for each."""

    def __init__(self, read: Callable[[str], pd.DataFrame | None]) -> None:
        self._read = read
        self.frames: dict[str, pd.DataFrame] = {}

    def rows(self, view: str, /, **equal: object) -> pd.DataFrame:
        """The rows whose columns have the given values, where None matches NULL."""
        if view not in self.frames:
            frame = self._read(view)
            self.frames[view] = pd.DataFrame() if frame is None else _with_floats(frame)
        return matching(self.frames[view], **equal)

    def first(self, view: str, /, **equal: object) -> dict[str, Any]:
        """The first such row, or an empty one."""
        return next(iter(records(self.rows(view, **equal).head(1))), {})

    def latest(self, *commands: str) -> str | None:
        """Which of these commands was the last to succeed."""
        runs = self.rows("runs", status="succeeded")
        ran = [] if runs.empty else list(runs.sort_values("run").command)
        return next((command for command in reversed(ran) if command in commands), None)


def matching(rows: pd.DataFrame, /, **equal: object) -> pd.DataFrame:
    for column, value in equal.items():
        if not rows.empty:
            rows = rows[rows[column].isna() if value is None else rows[column].isin([value])]
    return rows


def labelled(rows: pd.DataFrame, column: str, label: str) -> pd.DataFrame:
    """With a label in place of a column's NULLs, such as the period of a row of totals."""
    return (
        rows if rows.empty else rows.assign(**{column: rows[column].astype(object).fillna(label)})
    )


def groups(rows: pd.DataFrame, column: str) -> Iterator[tuple[Any, pd.DataFrame]]:
    """Each value of a column with its rows, in the view's order. NULL is a value too."""
    if not rows.empty:
        for value, group in rows.groupby(column, sort=False, dropna=False):
            yield None if pd.isna(value) else value, group


def distinct(column: str, *frames: pd.DataFrame) -> list[Any]:
    """The values of a column in several frames, in order of first appearance."""
    found = (value for rows in frames if not rows.empty for value in rows[column].dropna().unique())
    return list(dict.fromkeys(found))


def records(rows: pd.DataFrame) -> list[dict[str, Any]]:
    return list(rows.astype(object).where(rows.notna(), None).to_dict("records"))


def _with_floats(rows: pd.DataFrame) -> pd.DataFrame:
    """Engines differ in the types that they give to money and to a column of NULLs."""
    untyped = [column for column in rows if rows[column].dtype == object]
    numeric = [c for c in untyped if all(isinstance(v, Decimal) for v in rows[c].dropna())]
    return rows.assign(**{c: pd.to_numeric(rows[c]).astype(float) for c in numeric})
