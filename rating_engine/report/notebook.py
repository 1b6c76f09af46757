"""Results as a notebook shows them."""

from collections.abc import Mapping, Sequence

import pandas as pd

from rating_engine.report import markup

_MOST_ROWS = 60


def show(message: str, tables: Mapping[str, pd.DataFrame], warnings: Sequence[str] = ()) -> str:
    shown = {name: _table(rows) for name, rows in tables.items() if not rows.empty}
    return markup.render("notebook", message=message, tables=shown, warnings=warnings)


def _table(rows: pd.DataFrame) -> str:
    rows = rows.drop(columns="position", errors="ignore").dropna(axis=1, how="all")
    cells = rows.astype(object).where(rows.notna(), "")
    return str(
        cells.to_html(
            escape=True,
            index=False,
            border=0,
            max_rows=_MOST_ROWS,
            show_dimensions="truncate",
            float_format=lambda value: f"{value:,.2f}" if abs(value) >= 1000 else f"{value:.6g}",
        )
    )
