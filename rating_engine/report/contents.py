"""The sections in their order. One with nothing to show is left out."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from rating_engine.report import (
    bonus_malus,
    comparison,
    data,
    deductibles,
    drawing,
    factors,
    impact,
    indices,
    models,
    summary,
    tariff,
)
from rating_engine.report.page import Chart, Section
from rating_engine.report.views import Views

_SECTIONS = {
    "Summary": summary.parts,
    "Data": data.parts,
    "Rating factors": factors.parts,
    "Indices": indices.parts,
    "Models": models.parts,
    "Comparison": comparison.parts,
    "Deductibles": deductibles.parts,
    "Bonus-malus": bonus_malus.parts,
    "Impact": impact.parts,
    "Rate table": tariff.parts,
}


def sections(views: Views) -> list[Section]:
    found = {title: [p for p in parts(views) if p.blocks] for title, parts in _SECTIONS.items()}
    return [Section(title, parts) for title, parts in found.items() if parts]


def figures(tables: Mapping[str, pd.DataFrame]) -> dict[str, Any]:
    """The charts that these views make, as plotly figures under their titles."""
    from plotly.graph_objects import Figure

    found: dict[str, Any] = {}
    for section in sections(Views(tables.get)):
        for part in section.parts:
            for chart in (block for block in part.blocks if isinstance(block, Chart)):
                is_named = not part.title or f" {part.title} " in f" {chart.title} "
                title = chart.title if is_named else f"{part.title}: {chart.title}"
                title = f"{section.title}, {title}" if title in found else title
                layout = chart.figure["layout"]
                heading = {"text": drawing.plain(title), "x": 0.01, "y": 0.97}
                layout = layout | {"title": heading, "margin": layout["margin"] | {"t": 80}}
                layout["height"] += 60
                found[title] = Figure(chart.figure["data"], layout)
    return found
