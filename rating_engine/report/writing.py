"""Reads the warehouse, and writes the report as one file."""

from pathlib import Path

import pandas as pd
from plotly.offline import get_plotlyjs

from rating_engine.errors import InputError
from rating_engine.job import Job, now
from rating_engine.outputs import write_output
from rating_engine.report import contents, markup
from rating_engine.report.summary import PREMIUM_TOTALS
from rating_engine.report.views import Views
from rating_engine.results import Result


def write(job: Job, path: Path | None, policy_ids: bool) -> Result:
    path = path or job.spec.path.with_suffix(".html")
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is HTML, and {path} is not. Give a name that ends in .html.")
    job.step("Drawing the report")
    views = _views(job, policy_ids)
    page = markup.render(
        "report",
        spec=job.spec.path,
        written=now(),
        sections=contents.sections(views),
        plotly=get_plotlyjs(),
    )
    write_output(job.spec, path, lambda file: file.write_text(page, encoding="utf-8"))
    return Result({}, f"The report is {path}. Open it in a browser.", job.warnings, views.frames)


def _views(job: Job, policy_ids: bool) -> Views:
    warehouse = job.warehouse
    readable = set(warehouse.views()) - (set() if policy_ids else {"impact_movers"})

    def read(view: str) -> pd.DataFrame | None:
        if view == PREMIUM_TOTALS and "draft_premiums" in readable:
            return warehouse.engine.frame("report/premium_totals")
        return warehouse.frame(view) if view in readable else None

    return Views(read)
