"""Models ranked on rows that they were not fitted on."""

from collections.abc import Iterator

import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, groups, matching


def parts(views: Views) -> Iterator[Part]:
    for name, ranking in groups(views.rows("comparisons"), "comparison"):
        measure = f.response(ranking.response.iloc[0])
        # A candidate keeps its colour from chart to chart.
        styles = {candidate: style for style, candidate in enumerate(ranking.candidate)}
        lift = views.rows("comparison_lift", comparison=name)
        yield part(
            name,
            _ranking(ranking),
            _lift(lift, styles, measure),
            _double_lift(views.rows("comparison_double_lift", comparison=name), styles, measure),
            _lorenz(lift, styles, measure),
            _errors(views.rows("comparison_errors", comparison=name), styles, measure),
        )


def _ranking(rows: pd.DataFrame) -> Iterator[Block]:
    first = rows.iloc[0]
    yield from table(
        "Ranking",
        rows,
        "rank candidate mean_deviance deviance_gap gap_std_error gini observed predicted "
        "total_error",
        f"Ranked by {f.one(f.words, first.rank_by)} on {first.observations:,} rows that the models "
        f"had not seen ({first.split}). A lower deviance and a higher Gini are better. A gap of "
        "under twice its standard error may be chance.",
        mean_deviance=("Mean deviance", f.fixed(",.6g")),
        deviance_gap=("Gap to the best", f.amount),
        gap_std_error=("Its standard error", f.amount),
        gini=("Gini", f.ratio),
        observed=("Observed", f.amount),
        predicted=("Predicted", f.amount),
        total_error=("Total error", f.amount),
    )


def _lift(rows: pd.DataFrame, styles: dict[str, int], measure: f.Response) -> Iterator[Block]:
    for candidate, bins in groups(rows, "candidate"):
        traces = [
            d.line("Predicted", bins.bin, bins.predicted, styles[candidate]),
            d.observed(bins.bin, bins.observed),
        ]
        x = "Group, from lowest to highest prediction"
        yield Chart(
            f"Lift of {candidate}",
            "A steep line separates good risks from bad, and rings close to it say that the "
            "predictions came true.",
            d.figure(traces, x, measure.unit, x_axis=d.whole_numbers(bins.bin)),
        )


def _double_lift(
    rows: pd.DataFrame, styles: dict[str, int], measure: f.Response
) -> Iterator[Block]:
    for candidate, bins in groups(rows, "candidate"):
        winner = bins.winner.iloc[0]
        traces = [
            d.line(winner, bins.bin, bins.winner_predicted, styles[winner]),
            d.line(candidate, bins.bin, bins.predicted, styles[candidate]),
            d.observed(bins.bin, bins.observed),
        ]
        x = "Group, by the ratio of the two predictions"
        yield Chart(
            f"Double lift: {candidate} against {winner}",
            "The two models disagree most at the ends. The better one is closer to the rings.",
            d.figure(traces, x, measure.unit, x_axis=d.whole_numbers(bins.bin)),
        )


def _lorenz(rows: pd.DataFrame, styles: dict[str, int], measure: f.Response) -> Iterator[Block]:
    if rows.empty:
        return
    ends = pd.Series([0.0, 1.0])
    traces = [d.line("No skill", ends, ends, dots=False) | {"line": {"color": d.GREY, "width": 1}}]
    for candidate, bins in groups(rows, "candidate"):
        x, y = (
            pd.Series([0.0, *(amounts.cumsum() / amounts.sum())])
            for amounts in (bins.weight, bins.weight * bins.observed)
        )
        traces.append(d.line(candidate, x, y, styles[candidate], dots=False))
    weight = "exposure" if measure.weight == f.EXPOSURE else "claims"
    outcome = "claims" if measure.unit.startswith(("Claims", "Chance")) else "cost"
    yield Chart(
        "Lorenz curves",
        "The further a curve sags below the diagonal, the better its model picks out good risks.",
        d.figure(
            traces,
            f"Share of {weight}, lowest prediction first",
            f"Share of {outcome}",
            x_axis=d.SHARE_AXIS,
            y_axis=d.SHARE_AXIS,
            hover="closest",
        ),
    )


def _errors(rows: pd.DataFrame, styles: dict[str, int], measure: f.Response) -> Iterator[Block]:
    rows = matching(rows, sample="test")
    if rows.empty or (rows := rows.dropna(subset="period")).period.nunique() < 2:
        return
    for column, title, caption in (
        ("bias", "Bias", "Above zero a model predicted too much, and below it too little."),
        (
            "total_error",
            "Total error",
            "The typical miss in a cell, bias included. Lower is better.",
        ),
    ):
        traces = [
            d.line(candidate, own.period, own[column], styles[candidate])
            for candidate, own in groups(rows, "candidate")
        ]
        y = f"{title} ({measure.unit.lower()})"
        figure = d.by_level(traces, rows.period.drop_duplicates(), "Period", y, rule=0)
        yield Chart(f"{title} by period", caption, figure)
