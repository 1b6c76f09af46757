"""Bonus-malus scales, their error curves, the shares of the classes, and the drift of income."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct, groups, records

# Lighter points are a gamma's far tails, which would stretch the axis over policies nobody has.
_LEAST_WEIGHT = 1e-4


def parts(views: Views) -> Iterator[Part]:
    for system in records(views.rows("bonus_malus_systems")):
        scales, errors, drift, measures = (
            views.rows(f"bonus_malus_{view}", system=system["system"])
            for view in ("scales", "errors", "drift", "comparison")
        )
        # A scale keeps its colour from chart to chart.
        styles = {method: i for i, method in enumerate(distinct("method", scales, errors, drift))}
        yield part(
            system["system"],
            [_rules(system)],
            _scales(scales, styles),
            _shares(scales),
            _errors(errors, styles),
            _drift(drift, styles),
            _measures(measures),
            _table(scales),
        )


def _rules(system: dict[str, Any]) -> str:
    return (
        f"{system['classes']} classes. A new policy enters class {system['entry']}, and years "
        f"without a claim lead to class {system['best_class']}. The average policy has "
        f"{f.one(f.amount, system['mean_frequency'])} claims a year."
    )


def _lines(rows: pd.DataFrame, x: str, y: str, styles: dict[str, int]) -> list[d.Trace]:
    return [
        d.line(method, own[x], own[y], styles[method], dots=len(own) <= 25)
        for method, own in groups(rows, "method")
    ]


def _scales(rows: pd.DataFrame, styles: dict[str, int]) -> Iterator[Block]:
    if not rows.empty:
        figure = d.figure(
            _lines(rows, "class", "percent_of_entry", styles),
            "Class",
            "Premium (% of the entry class's)",
            rule=100,
            x_axis=d.whole_numbers(rows["class"]),
        )
        figure["layout"]["showlegend"] = True
        yield Chart(
            "Scales",
            "What each class pays. The bayes scale follows the risk most closely."
            + " The goal scale keeps to the commercial limits that were set." * ("goal" in styles),
            figure,
        )


def _shares(scales: pd.DataFrame) -> Iterator[Block]:
    if scales.empty:
        return
    rows = scales.drop_duplicates("class")
    traces = [d.bars("In the long run", rows["class"], rows.share, d.BLUE)]
    if rows.book_share.notna().any():
        traces.insert(0, d.bars("Now", rows["class"], rows.book_share))
    yield Chart(
        "Shares of the classes",
        "Blue is where the policies settle after many years under these rules.",
        d.figure(
            traces,
            "Class",
            "Share of policies",
            x_axis=d.whole_numbers(rows["class"]),
            y_axis=d.SHARE_AXIS,
        ),
    )


def _errors(rows: pd.DataFrame, styles: dict[str, int]) -> Iterator[Block]:
    if not rows.empty:
        yield Chart(
            "Error curves",
            "Above zero a policyholder pays too much in the long run, and below it too little. "
            "The flatter the curve, the fairer the scale.",
            d.figure(
                _lines(rows[rows.weight > _LEAST_WEIGHT], "frequency", "error", styles),
                "The policy's true claims per year",
                "Premium less cost (mean claims)",
                rule=0,
                x_axis={"hoverformat": ".3f"},
            ),
        )


def _drift(rows: pd.DataFrame, styles: dict[str, int]) -> Iterator[Block]:
    if not rows.empty:
        yield Chart(
            "Drift",
            "Income drifts as policies move between classes. Multiplying every premium by this "
            "coefficient would make a year's income equal its claims.",
            d.figure(
                _lines(rows, "year", "corrective_coefficient", styles),
                "Years from now",
                "Corrective coefficient",
                rule=1,
                x_axis=d.whole_numbers(rows.year),
            ),
        )


def _measures(rows: pd.DataFrame) -> Iterator[Block]:
    yield from table(
        "The scales in the long run",
        rows,
        "method weighted_error squared_error balance efficiency rsal years_to_settle",
        "Lower errors are fairer. Efficiency runs from 0 for a flat premium to 1 for one that "
        "follows the risk exactly. The average level runs from the lowest premium to the highest.",
        method=("Scale", f.text),
        weighted_error=("Weighted error", f.amount),
        squared_error=("Squared error", f.amount),
        balance=("Income / claims", f.percent),
        efficiency=("Efficiency", f.ratio),
        rsal=("Average level", f.percent),
        years_to_settle=("Years to settle", f.count),
    )


def _table(scales: pd.DataFrame) -> Iterator[Block]:
    yield from table(
        "Table of the scales",
        scales,
        "method class share book_share relativity percent_of_entry",
        folded=True,
        method=("Scale", f.text),
        share=("Long-run share", f.percent),
        book_share=("Share now", f.percent),
        percent_of_entry=("% of the entry class", f.tenths),
    )
