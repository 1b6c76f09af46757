"""Each factor's observed, fitted and selected relativities, and the tables of two factors."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report import tariff
from rating_engine.report.levels import Levels, heat_map
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct, groups, matching, records
from rating_engine.tariff.rates import Rate, RateModel

_MEASURES = {"frequency": "exposure", "severity": "costed_claims", "pure_premium": "exposure"}
_HOW_TO_READ = (
    "A relativity is what a level pays against the factor's base level: 1.20 is 20% more. The grey "
    "bars show how much data lies behind each level. A band such as [25, 30) includes 25 and stops "
    "short of 30."
)


def parts(views: Views) -> Iterator[Part]:
    models = dict(tariff.models(views))
    fits = {model: tariff.fitted_model(views, model) for model in models}
    # Deductibles and scales have sections of their own, unless they are all that there is.
    models = {model: rows for model, rows in models.items() if fits[model]} or models
    terms = (rows[rows.level.notna() & rows.level_1.isna()] for rows in models.values())
    factors = [*distinct("factor", views.rows("one_way")), *distinct("term", *terms)]
    yield part("", [_HOW_TO_READ] if factors else [])
    for factor in dict.fromkeys(factors):
        charts = {
            model: list(_charts(views, factor, model, rows, fits[model].get("response")))
            for model, rows in models.items()
        }
        drawn = {fits[model].get("response") for model in models if charts[model]}
        yield part(factor, *charts.values(), _one_way(views, factor, drawn))
    yield part("Interactions", *(_grids(views, model, rows) for model, rows in models.items()))
    yield part("Two-way tables", _two_way(views))


def _charts(
    views: Views, factor: str, model: str, rates: pd.DataFrame, response: str | None
) -> Iterator[Chart]:
    if not (rows := matching(rates, term=factor, is_slope=False)).empty:
        rows = rows.merge(_observed(views, factor, model, rows, response), "left", "level")
        yield _relativities(factor, model, rates, rows, response)
    if response and (rows.empty or rows.observed.isna().all()):
        yield from _predictions(views, factor, model, rates, response)


def _relativities(
    factor: str, model: str, rates: pd.DataFrame, rows: pd.DataFrame, response: str | None
) -> Chart:
    """A factor that has a relativity for each level."""
    has_weight, judged = rows.weight.notna().any(), tariff.is_judged(rows)
    levels = Levels.of(factor, rows if has_weight else rows.assign(weight=rows.exposure), "weight")
    rows = levels.rows
    lower, upper = _limits(rates, rows)
    charged = levels.series("Selected" if judged or not response else "Fitted", rows.relativity)
    has_dots, traces = "markers" in charged["mode"], []
    caption = "Dots are" if has_dots else "The solid line is"
    caption += " what the tariff charges against the base level"
    if (upper > lower).any():
        charged = d.whiskers(charged, lower, upper)
        caption += ", with a 95% interval"
        if levels.is_ordered:
            charged["error_y"]["visible"] = False
            traces += d.band("95% interval", rows.level, lower, upper)
    caption += "."
    if judged:
        traces.append(levels.series("Fitted", rows.indicated_relativity, 1))
        caption += " Diamonds are" if has_dots else " The dashed line is"
        caption += " what the data gave before judgement."
    traces.append(charged)
    if rows.observed.notna().any():
        traces.append(d.observed(rows.level, rows.observed))
        caption += " Rings are the raw experience, which other factors also move."
    measure = f.response(response)
    series = rows.relativity, rows.indicated_relativity, rows.observed
    return levels.chart(
        f"{_subject(model, response)} by {factor}",
        caption,
        traces,
        "Relativity",
        measure.weight if has_weight else f.EXPOSURE,
        rule=1,
        y_axis=d.span(*series, limits=(lower, upper)),
    )


def _subject(model: str, response: str | None, lower: bool = False) -> str:
    if not response:
        return model
    name = f.response(response).name
    return (name.lower() if lower else name) + ("" if model == response else f" ({model})")


def _observed(
    views: Views, factor: str, model: str, rates: pd.DataFrame, response: str | None
) -> pd.DataFrame:
    """The model's own rows by level, measured from the tariff's base level."""
    rows = views.rows("actual_expected", model=model, factor=factor)
    if rows.empty and response in _MEASURES:
        rows = views.rows("coverage_one_way", coverage=rates.coverage.iloc[0], factor=factor)
        rows = views.rows("one_way", factor=factor) if rows.empty else rows
        if not rows.empty:
            rows = rows.assign(observed=rows[response], weight=rows[_MEASURES[response]])
    # A smooth curve is rated in finer steps than the bands in which it is observed.
    if rows.empty or not response or _is_rebanded(rows, rates):
        return rates[["level"]].assign(observed=np.nan, weight=np.nan)
    base = rows.observed[rows.level.isin(rates.level[rates.is_base])].sum()
    return rows[["level", "weight"]].assign(observed=rows.observed / (base or np.nan))


def _is_rebanded(observed: pd.DataFrame, rates: pd.DataFrame) -> bool:
    return bool(rates["lower"].notna().any() and observed.level.isin(rates.level).mean() < 0.5)


def _limits(rates: pd.DataFrame, rows: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Each coefficient's 95% interval as relativities, with the base risk held where it is."""
    base = records(matching(rates, term="intercept"))[0]
    model = RateModel("", base["link"], Rate(base["coefficient"]))
    reach = d.Z_95 * rows.std_error.astype(float).fillna(0)
    lower, middle, upper = (
        (rows.coefficient + side * reach).map(model.relativity).astype(float) for side in (-1, 0, 1)
    )
    # The view does not say when a model is scaled or shifted, and then the ends would be wrong.
    holds = np.isclose(middle, rows.relativity.astype(float))
    return np.minimum(lower, upper).where(holds), np.maximum(lower, upper).where(holds)


def _predictions(
    views: Views, factor: str, model: str, rates: pd.DataFrame, response: str
) -> Iterator[Chart]:
    """A factor that is a slope or a curve, is in an interaction, or is not in the model at all."""
    if (rows := views.rows("actual_expected", model=model, factor=factor)).empty:
        return
    levels, measure = Levels.of(factor, rows, "weight"), f.response(response)
    rows = levels.rows
    lower, upper = rows.ae_ratio_lower * rows.fitted, rows.ae_ratio_upper * rows.fitted
    slope = records(matching(rates, term=factor, is_slope=True))
    if not rows.in_model.any():
        standing = "The model leaves this factor out, which is right if the two mostly agree."
    elif slope and tariff.multiplies(rates):
        standing = f"Each unit of it multiplies the rate by {slope[0]['relativity']:.4f}."
    elif any(":" in term and factor in term.split(":") for term in distinct("term", rates)):
        standing = "It is rated in an interaction with another factor."
    else:
        standing = "The rate table has its rates."
    yield levels.chart(
        f"Predicted {_subject(model, response, lower=True)} by {factor}",
        "Dots are the model's average prediction, and rings are the experience with its "
        f"confidence interval. {standing}",
        [
            levels.series("Predicted", rows.fitted),
            d.whiskers(d.observed(rows.level, rows.observed), lower, upper),
        ],
        measure.unit,
        measure.weight,
        y_axis=d.span(rows.fitted, rows.observed, limits=(lower, upper)),
    )


def _one_way(views: Views, factor: str, drawn: set[str | None]) -> Iterator[Block]:
    """The experience alone, for what no model's chart has shown."""
    if (every := views.rows("one_way", factor=factor)).empty:
        return
    for response in () if "pure_premium" in drawn else ("frequency", "severity"):
        levels, measure = Levels.of(factor, every, _MEASURES[response]), f.response(response)
        rows = levels.rows
        if response not in drawn and rows[response].notna().any():
            limits = rows[f"{response}_lower"], rows[f"{response}_upper"]
            yield levels.chart(
                f"Observed {measure.name.lower()} by {factor}",
                "Rings are the raw experience, with its confidence interval. Other factors also "
                "move it.",
                [d.whiskers(d.observed(rows.level, rows[response]), *limits)],
                measure.unit,
                measure.weight,
                y_axis=d.span(rows[response], limits=limits),
            )
    columns = "level exposure claim_count claim_amount frequency severity pure_premium loss_ratio"
    yield from table(f"The whole experience by {factor}", every, columns, folded=True)
    for coverage, rows in groups(views.rows("coverage_one_way", factor=factor), "coverage"):
        yield from table(f"The experience of {coverage} by {factor}", rows, columns, folded=True)


def _grids(views: Views, model: str, rates: pd.DataFrame) -> Iterator[Block]:
    response = tariff.fitted_model(views, model).get("response")
    for term, rows in groups(rates[rates.level_1.notna() & ~rates.is_slope], "term"):
        first, _, others = term.partition(":")
        yield heat_map(
            f"{_subject(model, response)} by {first} and {others}",
            "Each figure is the tariff's relativity for that combination of levels.",
            tariff.with_grid_order(views, rows),
            "relativity",
            (first, others),
            f.response(response).weight,
        )


def _two_way(views: Views) -> Iterator[Block]:
    for _, rows in groups(views.rows("two_way"), "factor"):
        names = rows.factor_1.iloc[0], rows.factor_2.iloc[0]
        for response in ("frequency", "pure_premium"):
            if rows[f"{response}_relativity"].notna().any():
                yield heat_map(
                    f"Observed {f.response(response).name.lower()} by {' and '.join(names)}",
                    "Each figure is the raw experience of the whole book against the base. A cell "
                    "with little exposure can be far out by chance.",
                    rows,
                    f"{response}_relativity",
                    names,
                    f.EXPOSURE,
                )
