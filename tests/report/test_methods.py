"""The factors' charts under other methods, links and judgement."""

import pytest

from tests.models.methods import BOOK, model
from tests.report.books import Page, policies
from tests.support import project

MODELS = {
    "judged": ("glm", "frequency", ["age", "area"], "fixed = { area = { north = 1, west = 1.1 } }"),
    "free": ("glm", "frequency", ["age", "area"], ""),
    "linear": ("glm", "severity", ["area", "power"], "link = 'identity'"),
    "cells": ("cell_mean", "pure_premium", ["area:age"], ""),
    "added": ("additive", "pure_premium", ["age", "area"], ""),
    "regressed": ("regression", "pure_premium", ["area", "power"], ""),
    "flat": ("glm", "severity", [], ""),
}


@pytest.fixture(scope="module")
def drawn(tmp_path_factory):
    folder, book = tmp_path_factory.mktemp("methods"), policies(2000)
    spec = BOOK + "".join(
        model(name, *settings) + f"[coverages.{name}]\nmodels = ['{name}']\n"
        for name, settings in MODELS.items()
    )
    motor = project(folder, spec, policies=book[(book.area != "north") | (book.age >= 25)])
    motor.fit()
    return motor, Page(motor, folder)


def test_judgement_is_drawn_beside_what_the_data_gave(drawn):
    _, page = drawn
    chart = "Claim frequency (judged) by area"
    (selected,), (fitted,) = page.series(chart, "Selected"), page.series(chart, "Fitted")
    (free,) = page.series("Claim frequency (free) by area", "Fitted")
    assert selected["y"][selected["x"].index("west")] == 1.1
    assert fitted["y"] == pytest.approx(free["y"], rel=1e-5)
    assert "Before judgement" in page.text


def test_an_identity_link_has_even_intervals_and_is_not_said_to_multiply(drawn):
    motor, page = drawn
    rows = motor.view("coefficients", model="linear")
    reach = 1.96 * rows.std_error[rows.term == "area"] / rows.estimate[0]
    (fitted,) = page.series("Claim severity (linear) by area", "Fitted")
    for side in ("array", "arrayminus"):
        assert fitted["error_y"][side] == pytest.approx([0, *reach], rel=1e-3)
    assert "The coefficients add, under the identity link." in page.text


def test_a_grid_with_a_gap_in_its_first_row_keeps_its_bands_in_order(drawn):
    _, page = drawn
    (grid,) = page.charts["Pure premium (cells) by area and age"]["data"]
    assert grid["x"] == ["&lt;25", "[25, 40)", "[40, 60)", "&gt;=60"]


def test_each_coverage_has_its_own_balance_and_plotly_accepts_every_chart(drawn, tmp_path):
    motor, page = drawn
    assert "Predicted against actual cost, by coverage" in page.text
    charts = motor.report(tmp_path / "report.html").charts()
    assert all(chart.data for chart in charts.values())
    assert len(charts) == page.text.count('class="chart"')
