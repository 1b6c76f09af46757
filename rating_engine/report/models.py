"""Each model's summary, the search for its terms, and how its fit went."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from rating_engine.report import diagnostics, tariff
from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import facts, table
from rating_engine.report.views import Views, distinct, groups, matching

_MOST_COEFFICIENTS = 60


def parts(views: Views) -> Iterator[Part]:
    priced = distinct("model", tariff.rates(views))
    for model in distinct("model", views.rows("models"), views.rows("selection")):
        row = views.first("models", model=model)
        is_priced = model in priced and bool(tariff.fitted_model(views, model))
        yield part(
            model,
            _summary(row, is_priced or not priced),
            _bailey(views.rows("bailey_iterations", model=model)),
            _selection(views, model),
            _shrinkage(views.rows("shrinkage", model=model)),
            diagnostics.blocks(views, model),
            _coefficients(views.rows("coefficients", model=model), row, draw=not is_priced),
        )
    associations = table(
        "",
        views.rows("association").head(10),
        "factor_1 factor_2 cramers_v",
        "The most closely tied pairs. At 0 two factors are independent, and at 1 one follows from "
        "the other, so that a model cannot tell their effects apart.",
        wide=False,
        factor_1=("Factor", f.text),
        factor_2=("With", f.text),
        cramers_v=("Cramér's V", f.ratio),
    )
    yield part("Factors that go together", associations)


def _summary(row: dict[str, Any], is_priced: bool) -> Iterator[Block]:
    if not row:
        return
    rated_by = f.one(f.terms, row["terms"]) if row["terms"] else "no factor"
    yield (
        f"Predicts {f.response(row['response']).name.lower()} from {rated_by}."
        + " It is not part of the tariff." * (not is_priced)
    )
    yield from facts(
        "Summary",
        row,
        "Between models of the same rows and family, a lower AIC or BIC is better."
        * (row["aic"] is not None),
        method=("Method", f.words),
        family=("Family", f.words),
        link=("Link", f.words),
        observations=("Rows fitted", f.count),
        parameters=("Parameters", f.count),
        deviance=("Deviance", f.tenths),
        null_deviance=("Deviance with no factors", f.tenths),
        aic=("AIC", f.tenths),
        bic=("BIC", f.tenths),
        dispersion=("Dispersion", f.amount),
        theta=("Negative binomial θ", f.amount),
        overdispersion_p_value=("p-value of no overdispersion", f.p_value),
        zero_inflation=("Rows that cannot claim", f.percent),
        total_loss_share=("Total losses", f.percent),
        power=("Tweedie power", f.ratio),
        r_squared=("Variance explained", f.percent),
        trend_factor=("Trend factor", f.ratio),
        converged=("Converged", f.yes_no),
    )


def _bailey(rows: pd.DataFrame) -> Iterator[Block]:
    if rows.empty:
        return
    sweeps = rows.drop_duplicates("iteration")
    steps = sweeps.largest_change.where(sweeps.largest_change > 0)
    yield Chart(
        "Bailey's convergence",
        "Each sweep adjusts every relativity in turn. The steps should shrink towards nothing.",
        d.figure(
            [d.line("Largest step", sweeps.iteration, steps, dots=len(sweeps) <= d.WIDE_LEVELS)],
            "Sweep",
            "Largest step (log scale)",
            x_axis=d.whole_numbers(sweeps.iteration),
            y_axis={"type": "log", "exponentformat": "power", "hoverformat": ".2e"},
        ),
    )


def _selection(views: Views, model: str) -> Iterator[Block]:
    if (rows := views.rows("selection", model=model)).empty:
        return
    criterion = rows.criterion.iloc[0].lower()
    label = criterion.upper()
    rows = rows.assign(move=rows.move.astype(object).fillna("start").replace("", "start"))
    path = rows[rows.accepted | rows.chosen]
    others = rows.drop(path.index).dropna(subset=criterion).nsmallest(200, criterion)
    chosen = matching(rows, chosen=True)
    rows = rows.assign(gap=rows[criterion] - chosen[criterion].min())
    path, others = rows.loc[path.index], rows.loc[others.index]
    taken = d.cloud("Taken", path.step, path.gap, path.move) | d.line("Taken", path.step, path.gap)
    top = max(1.5 * path.gap.max(), 12)
    yield Chart(
        "Selection path",
        "Each point is a model that was tried, and lower is better. "
        + "Those far worse are off the top. " * bool((others.gap > top).any())
        + "The search changes no rate, and proposes: "
        f"{f.one(f.terms, chosen.terms.iloc[0]) or 'no factor'}.",
        d.figure(
            [d.cloud("Passed over", others.step, others.gap, others.move, 1), taken],
            "Step",
            f"{label} above the chosen model's",
            rule=0,
            x_axis=d.whole_numbers(rows.step),
            y_axis={"range": [-0.06 * top, top]},
            hover="closest",
        ),
    )
    yield from table(
        "Does each term matter?",
        views.rows("term_tests", model=model),
        "term chosen parameters statistic p_value note",
        "A p-value under 0.05 says that the term's effect is unlikely to be chance.",
    )
    merged = views.rows("merged_levels", model=model)
    yield from table(
        "Levels that the search would merge",
        merged if merged.empty else merged[merged.level != merged.merged_level],
        "factor level merged_level exposure",
        "These are proposals, and change no rate. A level that becomes nothing leaves the model.",
        folded=True,
        merged_level=("Becomes", f.text),
    )


def _shrinkage(rows: pd.DataFrame) -> Iterator[Block]:
    for factor, tried in groups(rows, "factor"):
        if len(tried) > 1:
            gaps, chosen = tried.deviance - tried.deviance.min(), tried.chosen
            traces = [
                d.line("Tried", tried.strength, gaps),
                d.observed(tried.strength[chosen], gaps[chosen], "Chosen"),
            ]
            yield Chart(
                f"Shrinkage of {factor}",
                "More strength pulls thin levels closer to the average. The lowest point predicted "
                "unseen rows best.",
                d.figure(
                    traces, "Strength (log scale)", "Deviance above the best", x_axis=d.LOG_AXIS
                ),
            )


def _coefficients(rows: pd.DataFrame, model: dict[str, Any], draw: bool) -> Iterator[Block]:
    """Drawn only for a model outside the tariff, which the factors' charts leave out."""
    if rows.empty:
        return
    effects = rows[(rows.term != "intercept") & rows.estimate.notna()]
    if draw and not effects.empty:
        shown = effects.head(_MOST_COEFFICIENTS)
        names = (shown.term + " " + shown.level.astype(object).fillna("(per unit)")).astype(str)
        reach = d.Z_95 * shown.std_error.astype(float)
        limits = shown.estimate - reach, shown.estimate + reach
        wide = len(shown) > d.NARROW_LEVELS
        yield Chart(
            "Coefficients",
            "Each point is a level's effect against its base."
            + " A 95% interval that crosses zero may be chance." * bool(reach.notna().any())
            + f" Only the first {len(shown)} of {len(effects):,} are drawn."
            * (len(shown) < len(effects)),
            d.by_level(
                [d.whiskers(d.points("Estimate", names, shown.estimate), *limits)],
                names,
                "",
                f"Estimate ({f.one(f.words, model.get('link'))} link)",
                wide=wide,
                rule=0,
                y_axis=d.span(shown.estimate, limits=limits),
            ),
            wide,
        )
    yield from table(
        "Table of coefficients",
        rows,
        "term level estimate std_error p_value sign_agrees note",
        "On the scale of the link. Base levels, whose coefficient is 0, are left out.",
        folded=True,
        estimate=("Estimate", f.amount),
        sign_agrees=("Has the expected sign", f.yes_no),
    )
