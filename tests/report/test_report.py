import numpy as np
import pytest
import statsmodels.api as sm
import statsmodels.formula.api as smf

from rating_engine import InputError
from tests.report.books import Page, full_project, policies
from tests.support import ROOT, SPEC, command, project


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    motor = full_project(folder, policies())
    return motor, Page(motor, folder)


def test_it_opens_with_the_premium_its_change_and_the_balance(finished):
    motor, page = finished
    book = policies().merge(motor.view("draft_premiums"), on="id")
    predicted = (book.pure_premium * book.exposure).sum()
    change = book.premium.sum() / book.charged.sum() - 1
    assert page.headlines == {
        "Average premium": f"{book.premium.mean():.2f}",
        "Change in premium": f"{change:+.1%}".replace("-", "−"),
        "Predicted / actual cost": f"{predicted / book.cost.sum():.1%}",
    }
    assert page.sections == [
        *("Summary", "Data", "Rating factors", "Indices"),
        *("Models", "Comparison", "Impact", "Rate table"),
    ]


def test_a_factors_chart_agrees_with_statsmodels_and_the_raw_data(finished):
    _, page = finished
    book = policies()
    book["band"] = np.digitize(book.age, [25, 40, 60])
    totals = book.groupby("band")[["claims", "exposure"]].sum()
    base = totals.exposure.idxmax()
    formula = f"claims ~ C(band, Treatment({base})) + area"
    fit = smf.glm(formula, book, family=sm.families.Poisson(), exposure=book.exposure).fit()
    expected = np.exp(fit.conf_int().assign(fitted=fit.params).filter(like="band", axis=0))
    expected = np.insert(expected.to_numpy(), base, 1, axis=0)

    chart = "Claim frequency by age"
    (fitted,), (observed,) = page.series(chart, "Fitted"), page.series(chart, "Observed")
    lower, upper = page.series(chart, "95% interval")
    assert fitted["x"] == ["&lt;25", "[25, 40)", "[40, 60)", "&gt;=60"]
    assert np.transpose([lower["y"], upper["y"], fitted["y"]]) == pytest.approx(expected, rel=1e-5)
    frequency = totals.claims / totals.exposure
    assert observed["y"] == pytest.approx(list(frequency / frequency[base]), rel=1e-5)
    (bars,) = page.series(chart, "Exposure (years)")
    assert bars["y"] == pytest.approx(list(totals.exposure), rel=1e-5)


def test_a_heat_map_puts_each_cell_under_its_own_levels(finished):
    _, page = finished
    (grid,) = page.charts["Observed claim frequency by age and area"]["data"]
    book = policies()
    totals = book.groupby([np.digitize(book.age, [25, 40, 60]), "area"])[["claims", "exposure"]]
    totals = totals.sum()
    frequency = totals.claims / totals.exposure
    base = tuple(totals.exposure.groupby(level=side).sum().idxmax() for side in (0, 1))
    expected = (frequency / frequency[base]).unstack()[grid["x"]].to_numpy()
    assert np.exp(grid["z"]) == pytest.approx(expected, rel=1e-5)


def test_the_lorenz_curve_encloses_about_the_gini(finished):
    motor, page = finished
    (curve,) = page.series("Lorenz curves", "frequency")
    gini = motor.view("comparisons", candidate="frequency").gini[0]
    assert 1 - 2 * np.trapezoid(curve["y"], curve["x"]) == pytest.approx(gini, abs=0.01)


def test_policies_are_named_only_when_asked(finished, tmp_path):
    motor, page = finished
    assert "POL-" not in page.text
    named = Page(motor, tmp_path, policy_ids=True)
    assert named.text.count("POL-") == len(motor.view("impact_movers")) > 0


def test_four_times_the_policies_make_hardly_a_larger_file(finished, tmp_path):
    def sizes(motor, page):
        return np.array([len(motor.view("influence")), len(page.text)])

    larger = full_project(tmp_path, policies(12_000))
    cells, size = sizes(larger, Page(larger, tmp_path)) / sizes(*finished)
    assert cells > 2.5
    assert size < 1.15


def test_the_impact_of_a_replaced_draft_is_not_passed_off_as_current(tmp_path):
    motor = project(tmp_path, SPEC + '[book]\npremium = "charged"', policies=policies(600))
    motor.fit()
    assert "has not been measured" in Page(motor, tmp_path).text
    motor.impact()
    assert "Impact" in Page(motor, tmp_path).sections
    motor.fit()
    page = Page(motor, tmp_path)
    assert "Impact" not in page.sections
    assert "Change in premium" not in page.headlines
    assert "rebuilt after its impact was measured" in page.text


def test_hundreds_of_levels_give_the_largest_in_their_order(tmp_path):
    book = policies()
    book["town"] = [f"T{int(300 * share**2):03}" for share in np.linspace(0, 0.999, len(book))]
    motor = project(tmp_path, SPEC + "[factors.town]", policies=book)
    motor.tables()
    page = Page(motor, tmp_path)
    (rings,) = page.series("Observed claim frequency by town", "Observed")
    assert rings["x"] == sorted(book.groupby("town").exposure.sum().nlargest(50).index)
    assert "Only the 50 largest of 300 levels" in page.text


def test_a_warehouse_that_was_only_checked_shows_its_data_and_every_warning(tmp_path):
    book = policies(200)
    book.loc[:2, "exposure"] = -1
    motor = project(tmp_path, SPEC, policies=book)
    motor.check()
    page = Page(motor, tmp_path)
    assert page.sections == ["Summary", "Data"]
    assert page.headlines == {"Policy rows used": "197"}
    assert page.text.count("<li>3 of 200 rows") == len(motor.view("warnings")) == 1


def test_bonus_malus_alone_has_its_four_charts(tmp_path):
    motor = project(tmp_path, (ROOT / "examples/thirteen-classes.toml").read_text("utf-8"))
    motor.run()
    page = Page(motor, tmp_path)
    assert page.sections == ["Summary", "Bonus-malus"]
    assert list(page.charts) == ["Scales", "Shares of the classes", "Error curves", "Drift"]


def test_an_imported_tariff_is_drawn_and_not_called_fitted(finished, tmp_path):
    source, fitted = finished
    source.export(tmp_path / "rates.csv", version="draft")
    motor = project(tmp_path, '[book]\nfile = "book.parquet"\nid = "id"', book=policies())
    motor.import_(tmp_path / "rates.csv")
    page = Page(motor, tmp_path)
    assert page.sections == ["Summary", "Rating factors", "Rate table"]
    assert page.headlines == {"Average premium": fitted.headlines["Average premium"]}
    (selected,) = page.series("frequency by age", "Selected")
    assert selected["y"] == pytest.approx(fitted.series("Claim frequency by age", "Fitted")[0]["y"])


def test_the_command_writes_beside_the_spec_and_refuses_other_kinds_of_file(motor, tmp_path):
    with pytest.raises(InputError, match="no warehouse"):
        motor.report()
    motor.check()
    done = command("report", tmp_path / "motor.toml")
    assert (done.returncode, done.stderr) == (0, "")
    assert str(tmp_path / "motor.html") in done.stdout
    assert (tmp_path / "motor.html").read_text(encoding="utf-8").count("* plotly.js v") == 1
    refused = command("report", tmp_path / "motor.toml", "--output", tmp_path / "motor.duckdb")
    assert refused.returncode == 2
    assert "ends in .html" in refused.stderr
    assert len(motor.view("runs")) == 1
