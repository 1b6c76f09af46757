"""What a decision needs: the average premium, its change, the balance, and every warning."""

from collections.abc import Iterator

from rating_engine.report import formats as f
from rating_engine.report import impact, tariff
from rating_engine.report.page import Block, Headline, Part, Warnings, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct

# Not a view: one row of totals over `draft_premiums`, whose rows stay in the database.
PREMIUM_TOTALS = "premium_totals"


def parts(views: Views) -> Iterator[Part]:
    headlines = [*_premium(views), *_change(views), *_balance(views), *_indication(views)]
    yield part("", headlines or _experience(views), _standing(views), _coverages(views))
    messages = [*distinct("message", views.rows("warnings")), *impact.doubts(views)]
    yield part("Warnings", [Warnings(messages) if messages else "There are no warnings."])


def _premium(views: Views) -> Iterator[Block]:
    if (totals := views.first(PREMIUM_TOTALS)).get("priced"):
        yield Headline(
            "Average premium",
            f.one(f.amount, totals["premium"] / totals["priced"]),
            f"The draft prices {totals['priced']:,.0f} of {totals['policies']:,.0f} policies, for "
            f"{f.one(f.amount, totals['premium'])} in all with any tax.",
        )


def _change(views: Views) -> Iterator[Block]:
    if (row := impact.current(views)).get("change") is not None:
        yield Headline(
            "Change in premium",
            f.one(f.change, row["change"]),
            f"{impact.sides(row)}. {row['rises']:,} policies pay more, and {row['falls']:,} less.",
        )


def _balance(views: Views) -> Iterator[Block]:
    if not (rows := views.rows("balance")).empty and (actual := rows.actual_cost.sum()):
        predicted = rows.predicted_cost.sum()
        costs = f.amount([predicted, actual])
        yield Headline(
            "Predicted / actual cost",
            f.one(f.percent, predicted / actual),
            f"The draft predicts {costs[0]} for past policies whose claims cost {costs[1]}.",
        )


def _indication(views: Views) -> Iterator[Block]:
    if (row := views.first("indication", period=None)).get("change") is not None:
        yield Headline(
            "Indicated change",
            f.one(f.change, row["change"]),
            f"Brings the loss ratio from {row['loss_ratio']:.1%} to its target of "
            f"{row['target_loss_ratio']:.1%}.",
        )


def _experience(views: Views) -> Iterator[Block]:
    """With no price to lead with, the report leads with the data."""
    for source, label in (("policies", "Policy rows used"), ("claims", "Claims used")):
        if read := views.first("reconciliation", source=source, status="read"):
            used = views.first("reconciliation", source=source, status="used").get("row_count", 0)
            yield Headline(label, f"{used:,}", f"Of {read['row_count']:,} that were read.")


def _standing(views: Views) -> Iterator[Block]:
    if not (name := tariff.name(views)):
        yield "There is no tariff yet, so this report has no premiums."
    elif name != "draft":
        yield f"There is no draft, so the rates here are those of {name}."
    elif views.rows("impact").empty and views.first(PREMIUM_TOTALS).get("priced"):
        yield "The change against current rates has not been measured. The impact command does so."


def _coverages(views: Views) -> Iterator[Block]:
    # One coverage's over-prediction can hide another's shortfall in the total.
    if len(rows := views.rows("balance")) > 1:
        yield from table(
            "Predicted against actual cost, by coverage",
            rows,
            "coverage exposure unpriced_exposure predicted_cost actual_cost ratio",
            "Under 100%, the draft expects less cost than the past policies had.",
            unpriced_exposure=("Not priced (years)", f.count),
            predicted_cost=("Predicted cost", f.amount),
            actual_cost=("Actual cost", f.amount),
            ratio=("Predicted / actual", f.percent),
        )
