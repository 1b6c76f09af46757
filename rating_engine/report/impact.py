"""Who would pay more or less, and the change that the experience calls for."""

from collections.abc import Iterator
from typing import Any

from rating_engine.report import drawing as d
from rating_engine.report import formats as f
from rating_engine.report.levels import Levels
from rating_engine.report.page import Block, Chart, Part, part
from rating_engine.report.tables import facts, table
from rating_engine.report.tariff import DRAFTING
from rating_engine.report.views import Views, groups, labelled


def current(views: Views) -> dict[str, Any]:
    """The row of `impact`, unless it measured a draft that has been replaced since."""
    row = views.first("impact")
    is_of_draft = "draft" in (row.get("proposed"), row.get("baseline"))
    return {} if is_of_draft and views.latest(*DRAFTING, "impact") in DRAFTING else row


def sides(row: dict[str, Any]) -> str:
    names = {"draft": "the draft", "charged": "the premium charged now"}
    proposed, baseline = (names.get(row[side], row[side]) for side in ("proposed", "baseline"))
    return f"{proposed.capitalize()} against {baseline}"


def doubts(views: Views) -> Iterator[str]:
    if not (row := current(views)) and not views.rows("impact").empty:
        yield (
            "The draft was rebuilt after its impact was measured, so the impact is left out. "
            "Run `rating-engine impact` again."
        )
    elif row.get("no_longer_priced"):
        yield (
            f"{row['no_longer_priced']:,} policies have a premium now and would have none. They "
            "are left out of the change in premium."
        )


def parts(views: Views) -> Iterator[Part]:
    if (row := current(views)).get("compared"):
        yield part("", _overall(row), _distribution(views))
        yield part("By factor", _by_factor(views, row["change"]))
        yield part("Largest changes", _movers(views))
    yield part("Rate indication", _indication(views))


def _overall(row: dict[str, Any]) -> Iterator[Block]:
    yield from facts(
        sides(row),
        row,
        "The totals cover the policies that have a premium on both sides.",
        compared=("Policies compared", f.count),
        no_longer_priced=("Policies that would lose their price", f.count),
        current_premium=("Current premium", f.amount),
        proposed_premium=("Proposed premium", f.amount),
        change=("Change", f.change),
        rises=("Policies that pay more", f.count),
        falls=("Policies that pay less", f.count),
        largest_rise=("Highest change", f.change),
        largest_fall=("Lowest change", f.change),
    )


def _distribution(views: Views) -> Iterator[Block]:
    if not (rows := views.rows("impact_distribution")).empty:
        middles = rows[["lower", "upper"]].astype(float).mean(axis=1)
        traces = [d.bars("Policies", rows.band, rows.policies, d.signed_colours(middles))]
        whole = {"hoverformat": ",.0f"}
        yield Chart(
            "Policies by size of change",
            "Blue policies would pay less and orange ones more. The outer bands are wider.",
            d.by_level(traces, rows.band, "Change in premium", "Policies", y_axis=whole),
        )


def _by_factor(views: Views, overall: float | None) -> Iterator[Block]:
    for factor, rows in groups(views.rows("impact_by_level"), "factor"):
        levels = Levels.of(factor, rows, "policies")
        changes = levels.rows.change.astype(float)
        yield levels.chart(
            f"Change in premium by {factor}",
            "Each bar is the change in a level's total premium. The dotted line is the book's.",
            [d.bars("Change", levels.rows.level, changes, d.signed_colours(changes))],
            "Change in premium",
            "Policies",
            rule=overall,
            y_axis={"tickformat": "+.1~%", "hoverformat": "+.1%"},
        )


def _movers(views: Views) -> Iterator[Block]:
    for direction, rows in groups(views.rows("impact_movers"), "direction"):
        columns = "policy current_premium proposed_premium change"
        yield from table(f"Largest {direction}s", rows, columns, wide=False)


def _indication(views: Views) -> Iterator[Block]:
    yield from table(
        "",
        labelled(views.rows("indication"), "period", "All"),
        "period exposure current_premium future_cost loss_ratio target_loss_ratio change",
        "Each period's claims at future cost, over its premium at current rates. The change "
        "would bring that loss ratio to the target.",
        future_cost=("Future cost", f.amount),
        target_loss_ratio=("Target", f.percent),
    )
