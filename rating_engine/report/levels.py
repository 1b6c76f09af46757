"""Charts over the levels of one factor or two, which stay readable however many there are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report.page import Chart

_MOST_BANDS = 400
_GRID_LEVELS = 30
# Blue through white to orange, light enough for black figures on top.
_DIVERGING = [[0, "#4b9fd0"], [0.5, "#f8f8f6"], [1, "#ec8b45"]]


@dataclass(frozen=True)
class Levels:
    """The rows of one factor that a chart has room for, in their natural order."""

    factor: str
    rows: pd.DataFrame
    weight: str
    is_ordered: bool
    note: str

    @classmethod
    def of(cls, factor: str, rows: pd.DataFrame, weight: str, ordered: bool = False) -> "Levels":
        """`weight` is the column that says which levels matter most."""
        is_banded = "lower" in rows and rows["lower"].notna().any()
        is_ordered = ordered or is_banded or pd.to_numeric(rows.level, "coerce").notna().all()
        most, note = _MOST_BANDS if is_banded or ordered else d.WIDE_LEVELS, ""
        if len(rows) > most:
            sizes = rows[weight].astype(float).fillna(0).reset_index(drop=True)
            largest = sizes.nlargest(most).sort_index()
            which = "largest" if sizes.any() else "first"
            note = f" Only the {most} {which} of {len(rows):,} levels are drawn"
            note += f", {largest.sum() / sizes.sum():.0%} of the whole." if sizes.any() else "."
            rows, is_ordered = rows.iloc[largest.index], False
        return cls(factor, rows, weight, bool(is_ordered), note)

    def series(self, name: str, values: pd.Series, style: int = 0) -> d.Trace:
        """A line joins levels only where they have an order."""
        if not self.is_ordered:
            return d.points(name, self.rows.level, values, style)
        return d.line(name, self.rows.level, values, style, dots=len(values) <= d.WIDE_LEVELS)

    def chart(
        self,
        title: str,
        caption: str,
        traces: Sequence[d.Trace],
        y: str,
        weight: str,
        **options: Any,
    ) -> Chart:
        """`weight` titles the bars under the chart."""
        wide = len(self.rows) > d.NARROW_LEVELS
        weights = weight, self.rows[self.weight]
        figure = d.by_level(
            traces, self.rows.level, self.factor, y, weights=weights, wide=wide, **options
        )
        return Chart(title, caption + self.note, figure, wide)


def heat_map(
    title: str, caption: str, rows: pd.DataFrame, value: str, names: Sequence[str], weight: str
) -> Chart:
    """Relativities by `level_1` and `level_2`. `weight` says what `exposure` holds."""
    sides, note = [], ""
    for number in (1, 2):
        column, order = f"level_{number}", f"position_{number}"
        ordered = rows.sort_values(order, kind="stable") if order in rows else rows
        sizes = ordered.exposure.astype(float).groupby(ordered[column], sort=False).sum()
        sides.append(list(sizes.index[sizes.index.isin(sizes.nlargest(_GRID_LEVELS).index)]))
        if len(sizes) > _GRID_LEVELS:
            note += f" Only the {_GRID_LEVELS} largest of {len(sizes):,} levels of "
            note += f"{names[number - 1]} are drawn."
    cells = rows.drop_duplicates(["level_1", "level_2"]).set_index(["level_1", "level_2"])
    cells = cells.reindex(pd.MultiIndex.from_product(sides))
    down, across = sides
    values, weights = (
        cells[column].to_numpy(float, na_value=np.nan).reshape(len(down), -1)
        for column in (value, "exposure")
    )
    # On a log scale, half the base is as deep a colour as twice the base.
    shades = np.log(np.clip(values, 0.05, 20))
    depth = max(float(np.quantile(np.abs(np.nan_to_num(shades)), 0.95)), 0.2)
    wide = len(across) > 7
    trace = {
        "type": "heatmap",
        "x": d.labels(across),
        "y": d.labels(down),
        "z": [d.numbers(row) for row in shades],
        "text": [["" if np.isnan(v) else f"{v:,.2f}" for v in row] for row in values],
        "customdata": [["" if np.isnan(v) else f"{v:,.0f}" for v in row] for row in weights],
        "texttemplate": "%{text}",
        "textfont": {"color": d.INK, "size": 12 if len(across) <= 18 else 9},
        "hovertemplate": f"%{{y}}<br>%{{x}}<br>Relativity: %{{text}}<br>{weight}: %{{customdata}}"
        "<extra></extra>",
        "hoverongaps": False,
        "colorscale": _DIVERGING,
        "zmin": -depth,
        "zmax": depth,
        "showscale": False,
        "xgap": 2,
        "ygap": 2,
    }
    x_axis = d.level_axis(across, 760 if wide else 320) | {"showline": False, "ticks": ""}
    y_axis = d.level_axis(down, 112 * len(down)) | {"tickangle": 0, "showgrid": False}
    y_axis |= {"range": [len(down) - 0.5, -0.5], "ticks": "", "showline": False}
    figure = d.figure([trace], names[1], names[0], x_axis=x_axis, y_axis=y_axis, hover="closest")
    figure["layout"]["height"] = max(280, 110 + 30 * len(down))
    figure["layout"]["margin"]["t"] = 10
    legend = " Orange is above the base of 1.00, and blue is below it."
    return Chart(title, caption + legend + note, figure, wide)
