"""The ratio indices by factor and period, with their trends."""

from collections.abc import Iterator

import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.levels import Levels
from rating_engine.report.page import Block, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, groups


def parts(views: Views) -> Iterator[Part]:
    for name, index in groups(views.rows("one_way_indices"), "name"):
        yield part(name, _index(views, name, index))
    correlations = table(
        "",
        views.rows("index_correlations"),
        "factor name_1 name_2 levels spearman p_value",
        "Near 1, two indices rank a factor's levels alike. Near −1, they rank them in reverse.",
        name_1=("Index", f.text),
        name_2=("Against", f.text),
        levels=("Levels", f.count),
        spearman=("Rank correlation", f.fixed(".2f")),
    )
    yield part("Correlations", correlations)


def _index(views: Views, name: str, index: pd.DataFrame) -> Iterator[Block]:
    for factor, every in groups(index, "factor"):
        has_trend = bool(every.trend.notna().any())
        if not has_trend and index.trend.notna().any():
            continue  # the table says as much as a chart would
        levels = Levels.of(factor, every, "denominator", has_trend)
        rows = levels.rows
        trend = [d.line("Trend", rows.level, rows.trend, dots=False)] * has_trend
        yield levels.chart(
            f"{name} by {factor}",
            "Rings are the index, and the bars are what it is divided by."
            + " The line is its straight trend." * has_trend,
            [*trend, d.observed(rows.level, rows.value)],
            name,
            "Denominator",
            y_axis={"rangemode": "tozero"},
        )
    yield from table(
        f"{name} by every factor",
        index,
        "factor level numerator denominator value",
        folded=True,
        numerator=("Numerator", f.amount),
        denominator=("Denominator", f.amount),
        value=("Index", f.amount),
    )
    yield from table(
        "Trends",
        views.rows("index_trends", name=name),
        "factor slope unit std_error p_value r_squared",
        "A p-value under 0.05 says that the slope is unlikely to be chance.",
        slope=("Slope", f.amount),
        unit=("Per", f.text),
        r_squared=("Variation explained", f.percent),
    )
