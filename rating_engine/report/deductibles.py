"""The fit to the size of a claim, and what each deductible takes off its cost."""

from collections.abc import Iterator

import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct, groups, labelled, matching


def parts(views: Views) -> Iterator[Part]:
    for name, rows in groups(views.rows("deductibles"), "name"):
        curves = views.rows("claim_size_curves", name=name, level=None)
        fits = views.rows("claim_size_fits", name=name)
        yield part(name, _claim_sizes(curves), _curve(curves, rows), _tables(rows, fits))


def _pair(rows: pd.DataFrame, measure: str) -> list[d.Trace]:
    curves = {"Fitted curve": f"fitted_{measure}", "The claims": f"empirical_{measure}"}
    return [
        d.line(name, rows["size"], rows[column], style, dots=False)
        for style, (name, column) in enumerate(curves.items())
        if not rows.empty and rows[column].notna().any()
    ]


def _claim_sizes(curves: pd.DataFrame) -> Iterator[Block]:
    if not curves.empty:
        yield Chart(
            "The size of a claim",
            "The share of claims above each size. A curve that fits lies on the claims' own line.",
            d.figure(
                _pair(curves[curves["size"] > 0], "survival"),
                "Size of claim (log scale)",
                "Share of claims above it",
                x_axis=d.LOG_AXIS,
                y_axis=d.SHARE_AXIS,
            ),
        )


def _curve(curves: pd.DataFrame, rows: pd.DataFrame) -> Iterator[Block]:
    offered = matching(rows, level=None)
    traces = _pair(curves, "relativity")
    traces.append(d.observed(offered.mean_amount, offered.relativity, "In the table"))
    reach = offered.mean_amount.max()
    near = {"range": [-0.04 * reach, 1.5 * reach]} if reach > 0 else {}
    yield Chart(
        "The deductible curve",
        "The share of the cost that the insurer still pays. Rings are the deductibles on offer, "
        "after any limit and inflation.",
        d.figure(
            traces,
            "Deductible",
            "Share of the cost paid",
            x_axis=near | {"hoverformat": ",.4~r"},
            y_axis=d.SHARE_AXIS,
            hover="closest",
        ),
    )


def _tables(rows: pd.DataFrame, fits: pd.DataFrame) -> Iterator[Block]:
    def named(frame: pd.DataFrame) -> pd.DataFrame:
        return labelled(frame, "level", "All claims") if distinct("level", frame) else frame

    in_percent = (rows.unit == "percent").any()
    yield from table(
        "Deductibles",
        named(rows),
        "level deductible survival expected_payment relativity discount",
        "The discount is the share of the cost that the policyholder takes on.",
        deductible=("Deductible" + " (% of sum insured)" * int(in_percent), f.fixed(",.10g")),
        survival=("Claims above it", f.percent),
        expected_payment=("Payment per claim", f.amount),
        discount=("Discount", f.percent),
    )
    yield from table(
        "The fitted curve",
        named(fits),
        "level curve fit claims mean std_dev distance",
        "The largest gap is between the shares of claims above a size, fitted and observed.",
        fit=("Fitted by", f.text),
        mean=("Mean", f.amount),
        std_dev=("Standard deviation", f.amount),
        distance=("Largest gap", f.percent),
    )
