"""The tariff that the report is about, and its rate table."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from rating_engine.errors import listed
from rating_engine.report import formats as f
from rating_engine.report.page import Block, Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, distinct, groups, matching, records

# The commands that replace the draft.
DRAFTING = ("run", "fit", "import")
_RELATIVITY = f.fixed(",.4f")
_GRID_COLUMNS = 10


def rates(views: Views) -> pd.DataFrame:
    """The draft's rows, or with no draft those of the newest version that is not withdrawn."""
    if not (draft := views.rows("draft_rate_table")).empty:
        return draft
    live = distinct("version", views.rows("versions", withdrawn_at=None))
    return views.rows("rate_table", version=max(live)) if live else draft


def name(views: Views) -> str | None:
    if (rows := rates(views)).empty:
        return None
    return "draft" if pd.isna(version := rows.version.iloc[0]) else f"version {int(version)}"


def models(views: Views) -> Iterator[tuple[str, pd.DataFrame]]:
    """Each model's rates once, though several coverages may share it."""
    for model, rows in groups(rates(views), "model"):
        yield model, next(groups(rows, "coverage"))[1]


def fitted_model(views: Views, model: str) -> dict[str, Any]:
    """The row of `models` behind the tariff's rates. An imported tariff has none."""
    is_fitted = name(views) == "draft" and views.latest(*DRAFTING) != "import"
    return views.first("models", model=model) if is_fitted else {}


def with_grid_order(views: Views, rows: pd.DataFrame) -> pd.DataFrame:
    """Adds `position_2`, since a grid whose first row has gaps does not show its columns' order."""
    factor = rows.term.iloc[0].partition(":")[2]
    tables = (views.rows(view, factor=factor) for view in ("one_way", "actual_expected"))
    order = dict.fromkeys([*distinct("level", *tables), *distinct("level_2", rows)])
    return rows.assign(position_2=rows.level_2.map({level: i for i, level in enumerate(order)}))


def multiplies(rows: pd.DataFrame) -> bool:
    """Not under other links, nor when a model on logs is shifted, as for total losses."""
    terms = rows[rows.term != "intercept"]
    is_exponential = np.allclose(np.log(terms.relativity.astype(float)), terms.coefficient)
    return rows.link.iloc[0] == "log" and is_exponential


def is_judged(rows: pd.DataFrame) -> bool:
    selected, indicated = rows.relativity.astype(float), rows.indicated_relativity.astype(float)
    return not np.allclose(selected, indicated.fillna(selected), rtol=1e-6, atol=0, equal_nan=True)


def parts(views: Views) -> Iterator[Part]:
    if tariff := name(views):
        scope = (
            f"These are the rates of {'the draft' if tariff == 'draft' else tariff}. Expenses, "
            "profit, tax, and any minimum, cap or adjustment to a target come on top of them."
        )
        yield part("", [scope])
    for model, rows in models(views):
        coverages = distinct("coverage", matching(rates(views), model=model))
        terms = groups(rows[rows.term != "intercept"], "term")
        yield part(model, [_base_rate(rows, coverages)], *(_term(views, *term) for term in terms))
    versions = table(
        "",
        views.rows("versions"),
        "version effective renewal_effective origin note withdrawn_at",
        effective=("Effective", f.day),
        renewal_effective=("For renewals", f.day),
        withdrawn_at=("Withdrawn", f.day),
    )
    yield part("Published versions", versions)


def _base_rate(rows: pd.DataFrame, coverages: list[str]) -> str:
    base = records(matching(rows, term="intercept"))[0]
    text = f"Prices {', '.join(coverages) or 'no coverage'}. "
    text += f"The base rate is {f.one(f.fixed(',.6g'), base['relativity'])}"
    text += f" ({base['note']})." if base["note"] else "."
    if len(rows) == 1:
        return text
    if multiplies(rows):
        return f"{text} Multiply it by one relativity from each table."
    return (
        f"{text} These relativities do not multiply: each is the effect of changing that one level "
        f"of the base risk. The coefficients add, under the {f.one(f.words, base['link'])} link."
    )


def _term(views: Views, term: str, rows: pd.DataFrame) -> Iterator[Block]:
    is_slope = bool(rows.is_slope.any())
    is_plain = multiplies(rows) and not is_slope and not is_judged(rows)
    if is_plain and 0 < rows.level_2.nunique() <= _GRID_COLUMNS and rows.note.nunique() <= 3:
        yield from _grid(term, with_grid_order(views, rows))
        return
    columns = "level relativity" + " indicated_relativity" * is_judged(rows)
    columns += " coefficient" * (not multiplies(rows)) + " centre note"
    digits = f.fixed(",.6f") if is_slope else _RELATIVITY
    yield from table(
        term,
        rows.assign(note=rows.note.astype(object).where(rows.note.notna() | ~rows.is_base, "base")),
        columns,
        "It applies once for each unit above the centre." * is_slope,
        wide=False,
        relativity=("Relativity", digits),
        indicated_relativity=("Before judgement", digits),
        coefficient=("Coefficient", f.fixed(",.6g")),
        centre=("Centre", f.amount),
    )


def _grid(term: str, rows: pd.DataFrame) -> Iterator[Block]:
    """An interaction as a manual prints it, with one factor down and the other across."""
    down, across = distinct("level_1", rows), distinct("level_2", rows.sort_values("position_2"))
    cells = rows.pivot(index="level_1", columns="level_2", values="relativity").loc[down, across]
    headings = {f"across_{i}": (level, _RELATIVITY) for i, level in enumerate(across)}
    first, _, others = term.partition(":")
    notes = [
        f"{note[0].upper()}{note[1:]}: {listed(list(noted.level))}."
        for note, noted in groups(rows.dropna(subset="note"), "note")
    ]
    yield from table(
        f"{first} by {others}",
        cells.set_axis(list(headings), axis=1).assign(level=down),
        f"level {' '.join(headings)}",
        " ".join(notes),
        wide=len(across) > 3,
        folded=False,
        level=(first, f.text),
        **headings,
    )
