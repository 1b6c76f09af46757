"""Residuals, leverage, Cook's distance, the envelope and stability over time."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Chart
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct, groups

# However large the model, a chart has a spread of this many points and those furthest out.
_POINTS, _FURTHEST = 300, 40
_MOST_INFLUENTIAL = 15
_CELL = "Each point is a cell: the policies that share every level."


def blocks(views: Views, model: str) -> Iterator[Block]:
    if not (cells := views.rows("influence", model=model)).empty:
        tally = views.first("goodness_of_fit", model=model)
        total = int(tally.get("cells") or len(cells))
        yield from _residuals(cells, total, tally.get("outlier_cells") or cells.outlier.sum())
        yield from _cooks_distance(cells, total)
    yield from _envelope(views.rows("envelope", model=model))
    yield from _classical(views.rows("classical_cells", model=model))
    tests = views.rows("goodness_of_fit", model=model)
    yield from table(
        "Goodness of fit",
        tests if tests.empty else tests[tests.degrees_of_freedom > 0],
        "test statistic degrees_of_freedom p_value note",
        "A p-value under 0.05 says that the model misses something in the cells.",
        wide=bool(distinct("note", tests)),
        degrees_of_freedom=("Degrees of freedom", f.count),
    )
    yield from _stability(views.rows("stability", model=model))
    if not (refit := views.rows("refit", model=model)).empty:
        yield from table(
            "Coefficients without the influential cells",
            refit,
            "term level estimate refit_estimate std_errors_moved",
            "A coefficient that moves by several standard errors rests on a few cells. The tariff "
            "always uses every cell.",
            folded=True,
            estimate=("With them", f.amount),
            refit_estimate=("Without", f.amount),
            std_errors_moved=("Standard errors moved", f.fixed("+.2f")),
        )


def _thinned(cells: pd.DataFrame, total: int, *sizes: pd.Series) -> tuple[pd.DataFrame, str]:
    """The cells that are furthest out and an even spread of the rest, with a sentence to say so."""
    if len(cells) > _POINTS + _FURTHEST:
        far = [size.astype(float).abs().nlargest(_FURTHEST).index for size in sizes]
        spread = np.linspace(0, len(cells) - 1, _POINTS).astype(int)
        cells = cells[cells.index.isin(np.concatenate([*far, cells.index[spread]]))]
    if len(cells) == total:
        return cells, ""
    return cells, f" Of {total:,} cells, the furthest out and a spread of the rest are drawn."


def _flagged(cells: pd.DataFrame, x: str, flag: str, name: str) -> list[d.Trace]:
    is_flagged = cells[flag].fillna(False).astype(bool)
    return [
        d.cloud(label, some[x], some.standardised_residual, some.cell, style)
        for style, (label, some) in enumerate(
            [("Cells", cells[~is_flagged]), (name, cells[is_flagged])]
        )
        if not some.empty
    ]


def _residuals(cells: pd.DataFrame, total: int, outliers: int) -> Iterator[Block]:
    if cells.standardised_residual.isna().all():
        return
    shown, note = _thinned(cells, total, cells.standardised_residual)
    stripes = " Stripes are normal where most cells have no claim." * bool(
        (cells.actual == 0).mean() > 0.5
    )
    yield Chart(
        "Residuals",
        f"{_CELL} They should scatter about zero, with about 5% beyond 2. Here "
        f"{outliers / total:.1%} are.{stripes}{note}",
        d.figure(
            _flagged(shown, "expected", "outlier", "Beyond 2"),
            "Expected claims or cost in the cell (log scale)",
            "Standardised residual",
            rule=0,
            x_axis=d.LOG_AXIS,
            hover="closest",
        ),
    )
    shown, note = _thinned(cells, total, cells.leverage, cells.cooks_distance)
    yield Chart(
        "Leverage",
        "Cells to the right pull hardest on the fit. One that is also far from zero moves the "
        f"rates.{note}",
        d.figure(
            _flagged(shown, "leverage", "influential", "Influential"),
            "Leverage",
            "Standardised residual",
            rule=0,
            x_axis={"hoverformat": ".3~r", "rangemode": "tozero"},
            hover="closest",
        ),
    )


def _cooks_distance(cells: pd.DataFrame, total: int) -> Iterator[Block]:
    if (known := cells.dropna(subset="cooks_distance")).empty:
        return
    top = known.nlargest(_MOST_INFLUENTIAL, "cooks_distance")
    top = top.assign(rank=range(1, len(top) + 1))
    about = d.cloud("", top["rank"], top.cooks_distance, top.cell)
    bars = d.bars("Cook's distance", top["rank"], top.cooks_distance, d.SKY)
    yield Chart(
        "Cook's distance",
        "How far the rates would move without each of the most influential cells. The dotted line "
        "is the usual threshold. The table of influential cells names them.",
        d.figure(
            [bars | {"hovertext": about["text"], "hoverinfo": "text+y"}],
            "Cell, most influential first",
            "Cook's distance",
            rule=4 / total,
            x_axis=d.whole_numbers(top["rank"]),
            hover="closest",
        ),
    )
    yield from table(
        "Table of influential cells",
        top,
        "rank cell actual expected leverage cooks_distance",
        folded=True,
        leverage=("Leverage", f.amount),
        cooks_distance=("Cook's distance", f.amount),
    )


def _envelope(rows: pd.DataFrame) -> Iterator[Block]:
    if rows.empty:
        return
    tally = f"The residual is outside it at {rows.outside.sum():,} of {len(rows):,} points."
    # The tails matter most, and are where the points stand apart.
    rows, _ = _thinned(rows, len(rows), rows.normal_quantile)
    x, outside = rows.normal_quantile, rows.outside.fillna(False).astype(bool)
    traces = d.band("Simulated", x, rows["lower"], rows["upper"])
    for style, (name, which) in enumerate([("Inside", ~outside), ("Outside", outside)]):
        traces.append(d.points(name, x[which], rows.residual[which], style))
        traces[-1]["marker"]["size"] = 5
    yield Chart(
        "Envelope",
        f"The band is where the sorted residuals would lie if the model were true. {tally}",
        d.figure(
            traces,
            "Normal quantile",
            "Standardised residual",
            x_axis={"hoverformat": ".2f"},
            hover="closest",
        ),
    )


def _classical(cells: pd.DataFrame) -> Iterator[Block]:
    if cells.empty:
        return
    shown, note = _thinned(cells, len(cells), cells.difference * cells.weight**0.5)
    yield Chart(
        "Residuals",
        f"{_CELL} They should scatter about zero, and closer to it as the cells grow.{note}",
        d.figure(
            [d.cloud("Cells", shown.weight, shown.difference, shown.cell)],
            "Exposure or claims in the cell (log scale)",
            "Observed less fitted",
            rule=0,
            x_axis=d.LOG_AXIS,
            hover="closest",
        ),
    )


def _stability(rows: pd.DataFrame) -> Iterator[Block]:
    if rows.empty:
        return
    periods = [period for period, _ in groups(rows, "period")][-8:]
    keys = ["term", "level"]
    levels = rows.drop_duplicates(keys)[[*keys, "overall_relativity", "p_value"]]
    names = {f"period_{i}": (str(period), f.ratio) for i, period in enumerate(periods)}
    for name, period in zip(names, periods, strict=True):
        own = rows[rows.period == period][[*keys, "relativity"]]
        levels = levels.merge(own.rename(columns={"relativity": name}), "left", keys)
    yield from table(
        "Relativities by period",
        levels,
        f"term level {' '.join(names)} overall_relativity p_value",
        "Each of the latest periods is fitted alone. A p-value under 0.05 says that the level has "
        "not held steady.",
        wide=True,
        folded=True,
        overall_relativity=("All periods", f.ratio),
        **names,
    )
