import html

import pandas as pd
import pytest
from plotly.graph_objects import Figure

from rating_engine import Project
from rating_engine.results import Quote, Result
from tests.report.books import AWKWARD, Page


def test_a_result_shows_as_escaped_tables():
    rows = pd.DataFrame({"<i>": ["<b>"] * 1000, "amount": 1234.5, "position": 0})
    shown = Result({"<u>": rows, "nothing": rows[:0]}, "<em>", ["<s> `<q>`"])._repr_html_()
    for tag in ("i", "b", "u", "em", "s", "q"):
        assert f"<{tag}>" not in shown
        assert f"&lt;{tag}&gt;" in shown
    assert "1,234.50" in shown
    assert "1000 rows" in shown
    assert shown.count("<tr") < 70
    assert "nothing" not in shown


def test_a_quote_shows_its_steps_or_why_it_has_none(awkward):
    quote = awkward.quote(age=30, area=AWKWARD["north"], power=90, version="draft")
    shown = quote._repr_html_()
    assert f"The premium is {quote.premium:,}, from the draft." in shown
    assert html.escape(AWKWARD["north"]) in shown
    assert shown.count("<tr") == 1 + len(quote.steps)
    assert "version 2: &lt;b&gt;." in Quote(2, None, None, "<b>", [])._repr_html_()


def test_the_charts_are_those_of_the_report(awkward, tmp_path):
    charts, page = awkward.report(tmp_path / "r.html").charts(), Page(awkward, tmp_path)
    assert len(charts) == page.text.count('class="chart"')
    title = "Claim frequency by age"
    assert charts[title].data == Figure(page.charts[title]).data


@pytest.mark.parametrize(
    ("views", "title"),
    [
        ("one_way two_way", "Observed claim frequency by region"),
        ("models coefficients", "severity: Coefficients"),
        ("claim_size_fits deductibles", "own_damage: The deductible curve"),
        ("bonus_malus_systems bonus_malus_scales bonus_malus_comparison", "no_claims: Scales"),
        ("impact impact_distribution impact_by_level impact_movers", "Policies by size of change"),
    ],
)
def test_a_commands_result_charts_its_own_tables(demo_folder, views, title):
    motor = Project(demo_folder / "motor.toml")
    assert title in Result({view: motor.view(view) for view in views.split()}).charts()
