"""What was read, rejected and adjusted."""

from collections.abc import Iterator

from rating_engine.report import formats as f
from rating_engine.report.page import Part, part
from rating_engine.report.tables import table
from rating_engine.report.views import Views, labelled


def parts(views: Views) -> Iterator[Part]:
    read = table(
        "Rows read, used and rejected",
        views.rows("reconciliation"),
        "source status reason row_count exposure claim_count claim_amount premium",
        "Every row that was read is either used or rejected. No model sees a rejected row.",
        row_count=("Rows", f.count),
    )
    adjusted = table(
        "Adjustments to the cost of claims",
        labelled(views.rows("cost_steps"), "period", "All"),
        "coverage period recorded_cost recoveries development inflation excess modelled_cost cap "
        "capped_claims",
        "Recoveries are set aside, open claims are developed, costs are brought to future prices, "
        "and large claims are capped. The models see the result.",
        recorded_cost=("Recorded", f.amount),
        recoveries=("+ Recoveries", f.amount),
        development=("+ Development", f.amount),
        inflation=("+ Inflation", f.amount),
        excess=("− Above the cap", f.amount),
        modelled_cost=("= Modelled", f.amount),
        cap=("Cap", f.amount),
        capped_claims=("Claims capped", f.count),
    )
    sample = table(
        "The sample",
        views.rows("sample_design"),
        "measure population sample_size strata confidence precision population_value sample_value",
        "The sample is sized to estimate the measure to within the precision, at this confidence.",
        measure=("Measure", f.words),
        population=("All rows", f.count),
        sample_size=("Rows drawn", f.count),
        strata=("Strata", f.count),
        confidence=("Confidence", f.percent),
        precision=("Precision", f.percent),
        population_value=("On all rows", f.amount),
        sample_value=("On the sample", f.amount),
    )
    yield part("", read, adjusted, sample)
