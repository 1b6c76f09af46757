"""Standard output: results as aligned tables for people, or as JSON for machines."""

import datetime as dt
import json
import math
import sys
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from rating_engine.cli.progress import pause, printable
from rating_engine.results import Result

Rows = Sequence[Mapping[str, Any]]

_MOST_ROWS = 120

# The columns worth a terminal's width. JSON, and the views, have them all.
BRIEF = {
    "reconciliation": "source status reason row_count exposure claim_count claim_amount premium",
    "cost_steps": "coverage period recorded_cost recoveries development inflation excess "
    "modelled_cost cap",
    "indication": "period rates exposure current_premium future_cost loss_ratio change",
    "one_way": "factor level exposure claim_count frequency severity pure_premium",
    "two_way": "factor level exposure claim_count frequency severity pure_premium",
    "models": "model method family observations parameters deviance aic dispersion theta "
    "overdispersion_p_value zero_inflation total_loss_share power trend_factor converged",
    "coefficients": "model term level estimate std_error p_value sign_agrees note",
    "claim_size_fits": "name level curve fit claims mean std_dev distance recorded_share",
    "deductibles": "name level deductible survival expected_payment relativity discount "
    "fitted_relativity empirical_relativity",
    "bonus_malus_comparison": "system method weighted_error squared_error balance efficiency rsal "
    "years_to_settle",
    "selection": "step move parameters deviance aic bic accepted chosen note",
    "term_tests": "term chosen parameters test statistic p_value note",
    "proposals": "model parameters deviance aic bic",
    "comparisons": (
        "comparison rank candidate mean_deviance deviance_gap gap_std_error gini bias total_error"
    ),
    "comparison_errors": "comparison sample period candidate observed bias variance total_error",
    "versions": "version effective renewal_effective published_at published_by note withdrawn_at",
    "runs": "run status seconds as_of policies priced priced_by_fallback referred unpriced "
    "total_premium",
    "impact": "proposed baseline compared current_premium proposed_premium change rises falls",
    "impact_distribution": "band policies current_premium proposed_premium change",
    "impact_by_level": "factor level policies current_premium proposed_premium change",
}
_PERCENTAGES = {"change"}


def show(result: Result, as_json: bool) -> None:
    tables = {
        name: frame.astype(object).where(frame.notna(), None).to_dict("records")
        for name, frame in result.tables.items()
    }
    if as_json:
        show_json({"message": result.message, "warnings": result.warnings, **tables})
    else:
        show_text(*(table(name, rows) for name, rows in tables.items() if rows), result.message)


def show_sql(result: Result, as_json: bool) -> None:
    """A message that is SQL is printed untouched, since another program will run it."""
    if as_json:
        show(result, as_json)
    else:
        pause()
        print(result.message)


def show_json(content: Mapping[str, Any]) -> None:
    pause()
    print(json.dumps(_plain(content), indent=2))


def show_text(*paragraphs: str) -> None:
    pause()
    text = printable("\n\n".join(filter(None, paragraphs)))
    encoding = sys.stdout.encoding or "utf-8"  # cron's may be ASCII
    print(text.encode(encoding, "backslashreplace").decode(encoding))


def table(name: str, rows: Rows) -> str:
    wanted = BRIEF[name].split() if name in BRIEF else [c for c in rows[0] if c != "position"]
    shown = rows[:_MOST_ROWS]
    columns = []
    for column in wanted:
        values = [row[column] for row in shown]
        if any(value is not None for value in values):
            cells = [column, *_texts(column, values)]
            is_text = any(isinstance(value, str) for value in values)
            width = max(map(len, cells))
            columns.append([cell.ljust(width) if is_text else cell.rjust(width) for cell in cells])
    lines = [f"  {'  '.join(cells)}".rstrip() for cells in zip(*columns, strict=True)]
    if len(rows) > len(shown):
        lines.append(f"  and {len(rows) - len(shown):,} more rows: use --json, or query the view.")
    return "\n".join([name, *lines])


def _texts(column: str, values: Sequence[Any]) -> list[str]:
    numbers = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v)]
    whole = all(number.is_integer() for number in numbers)

    def text(value: Any) -> str:
        match value:
            case None:
                return ""
            case bool():
                return "yes" if value else "no"
            case float() if column in _PERCENTAGES:
                return f"{value:+.1%}"
            case float() if 0 < abs(value) < 1e-4:
                return f"{value:.2e}"
            case float():
                large = min(filter(None, numbers), default=0) >= 10 or abs(value) >= 1000
                return f"{value:,.{0 if whole else 2 if large else 4}f}"
            case int() | Decimal():
                return f"{value:,}"
            case dt.datetime():
                return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
        return str(value).replace("\n", " ")

    return [text(value) for value in values]


def _plain(value: Any) -> Any:
    match value:
        case Mapping():
            return {key: _plain(item) for key, item in value.items()}
        case list() | tuple():
            return [_plain(item) for item in value]
        case float() | Decimal():
            return float(value) if math.isfinite(value) else None
        case dt.date():
            return value.isoformat().removesuffix("T00:00:00")
    return value
