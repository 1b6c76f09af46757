import pytest

from tests.report.books import AWKWARD
from tests.report.browser import chromium, visit

MARKS = ".point, .js-line, .hm image"


@pytest.fixture(scope="module")
def browser():
    with chromium() as launched:
        yield launched


def test_every_chart_of_the_demo_draws_with_no_error_and_no_request(browser, demo_folder):
    report = demo_folder / "motor.html"
    with visit(browser, report) as seen:
        charts = seen.page.locator(".chart").evaluate_all(
            f"all => all.map(chart => [chart.ariaLabel, chart.querySelectorAll('{MARKS}').length])"
        )
        assert len(charts) > 30
        assert [title for title, marks in charts if not marks] == []
        assert seen.page.evaluate("document.documentElement.scrollWidth <= innerWidth")
        assert seen.errors == []
        assert seen.requests == [report.as_uri()]


def test_a_level_that_looks_like_markup_shows_as_text(browser, awkward, tmp_path):
    awkward.report(tmp_path / "report.html")
    with visit(browser, tmp_path / "report.html") as seen:
        page, levels = seen.page, AWKWARD.values()
        chart = page.get_by_label("Claim frequency by area", exact=True)
        ticks = chart.locator(".xtick text").all_text_contents()
        assert sorted(map(unspaced, ticks)) == sorted(map(unspaced, levels))
        assert set(levels) <= set(page.locator("td").all_text_contents())

        for tick, bar in zip(ticks, chart.locator(".barlayer .point").all(), strict=True):
            bar.hover(force=True)
            page.wait_for_timeout(200)  # plotly answers the mouse at intervals
            hovered = unspaced(chart.locator(".hoverlayer").text_content())
            assert unspaced(tick) in hovered
            assert "Observed" in hovered

        assert page.locator("main :is(b, a[href=x]), .main-svg a").count() == 0
        assert page.title() == "Pricing report: motor"
        assert seen.errors == []
        assert len(seen.requests) == 1


def unspaced(text):
    """A label that wraps loses the space at which it broke."""
    return "".join(text.split()).replace("\u200b", "")
