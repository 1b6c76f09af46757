"""Slips in a manual that would otherwise change a price unnoticed, and grids of mixed models."""

import openpyxl
import pandas as pd
import pytest

from rating_engine import InputError
from tests.support import SPEC, copy_of, project, synthetic_policies
from tests.tariff.test_manual import edit, typed

MIXED = (
    SPEC.replace('["age", "area"]', '["age", "area", "power"]\nsmooth = ["power"]')
    + """
link = "inverse"
floor = 1
where = "area <> 'north' or id % 9 = 0"
[coverages.own]
models = ["frequency", "severity"]
tax = 0.1
[adjustments.young]
expr = "age < 21"
rates = { true = 1.2 }
otherwise = 1
[pricing.refer]
old = "age > 78"
"""
)
RATES = "term,level,relativity\nbase,,100\narea,north,1\narea,Bogotá,1.5\n"


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("exported")
    motor = project(folder, MIXED, policies=synthetic_policies())
    motor.fit()
    motor.publish("2025-01-01")
    motor.export(folder / "manual.xlsx")
    motor.export(folder / "rates.csv")
    return folder


@pytest.fixture
def mixed(exported, tmp_path):
    return copy_of(exported, tmp_path)


def test_an_unedited_manual_of_mixed_models_publishes_nothing_new(tmp_path, mixed):
    mixed.import_(tmp_path / "manual.xlsx")
    assert "Nothing was published" in mixed.publish("2025-01-01").message


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("Coverages", "Coverage", 5, "VAT", 'no column "Tax"'),
        ("Coverages", "own", 5, 19, "tax of 1900%"),
        ("Base rates", "Model", 4, "Floor (EUR)", 'no column "Floor"'),
        ("age", "Factor", 0, "Rating factor", 'rows starts with "Factor"'),
    ],
)
def test_an_edit_that_would_drop_part_of_the_price_is_refused(
    tmp_path, mixed, sheet, row, column, value, message
):
    with pytest.raises(InputError, match=message):
        mixed.import_(edit(tmp_path, sheet, row, column, value))


@pytest.mark.parametrize(
    ("row", "message"),
    [(["Refer: old", "age < 19"], "is there twice"), (["End date is covered", "oui"], "neither")],
)
def test_a_rule_that_would_be_lost_is_refused(tmp_path, mixed, row, message):
    workbook = openpyxl.load_workbook(tmp_path / "manual.xlsx")
    workbook["Rules"].append(row)
    workbook.save(tmp_path / "manual.xlsx")
    with pytest.raises(InputError, match=message):
        mixed.import_(tmp_path / "manual.xlsx")


@pytest.mark.parametrize(
    ("model", "term", "column"),
    [("severity", "intercept", "relativity"), ("frequency", "area", "coefficient")],
)
def test_an_edit_to_the_column_that_is_not_read_is_refused(tmp_path, mixed, model, term, column):
    rates = pd.read_csv(tmp_path / "rates.csv")
    rates.loc[(rates.model == model) & (rates.term == term), column] *= 1.1
    rates.to_csv(tmp_path / "rates.csv", index=False)
    with pytest.raises(InputError, match=f"the {column} was edited"):
        mixed.import_(tmp_path / "rates.csv")


def test_a_band_that_was_only_renamed_is_pointed_out(tmp_path, mixed):
    (warning,) = mixed.import_(edit(tmp_path, "age", "<25", 0, "<27")).warnings
    assert '"<27" is read from its edges, as "<25"' in warning


def test_the_edges_of_a_curve_cannot_move_from_under_its_slopes(tmp_path, mixed):
    rates = pd.read_csv(tmp_path / "rates.csv", dtype=str)
    edge = rates.lower[rates.term == "power"].dropna().iloc[0]
    edges = rates.term.str.startswith("power"), ["lower", "upper"]
    rates.loc[edges] = rates.loc[edges].replace(edge, "5")
    rates.to_csv(tmp_path / "rates.csv", index=False)
    with pytest.raises(InputError, match="smooth curve with no edge at 5"):
        mixed.import_(tmp_path / "rates.csv")


def test_an_exported_table_may_have_a_fence_and_a_total(tmp_path, mixed):
    path = tmp_path / "rates.csv"
    text = path.read_text(encoding="utf-8-sig")
    path.write_text(f"```csv\n{text}Total,,,,,,,99\n```\n", encoding="utf-8")
    assert "taken for a total" in mixed.import_(path).warnings[0]
    assert "Nothing was published" in mixed.publish("2025-01-01").message
    path.write_text(f"{text}Checked in May\n", encoding="utf-8")
    with pytest.raises(InputError, match=r'row \d+: "Checked in May" is not the number'):
        mixed.import_(path)


def test_a_grid_prices_one_risk_in_every_model(tmp_path, mixed):
    """Power is a curve in one model and a slope in the other, and their base areas differ."""
    warnings = mixed.export(tmp_path / "grid.csv", grid=["age", "power=30,77.7,250"]).warnings
    assert any('"young" reads a column that the grid varies' in warning for warning in warnings)
    grid = pd.read_csv(tmp_path / "grid.csv").query("age == '[25, 40)'")
    quotes = [mixed.quote(id=9, age=30, area="north", power=power) for power in grid.power]
    assert grid.premium.tolist() == [float(quote.premium) for quote in quotes]


def test_a_typed_table_is_stale_once_the_spec_changes(tmp_path):
    typed(tmp_path, RATES, "[coverages.own]\ntax = 0.1")
    with pytest.raises(InputError, match=r"Import rates\.csv again"):
        project(tmp_path, "[coverages.own]\ntax = 0.2").publish("2025-01-01")


def test_what_a_typed_table_leaves_in_doubt_is_said(tmp_path):
    (tmp_path / "rates.csv").write_text(RATES, encoding="cp1252")
    motor = project(tmp_path, "[pricing]\ntarget_total = 1000")
    encoding, target = motor.import_(tmp_path / "rates.csv").warnings
    assert 'Windows-1252, which gives "Bogotá"' in encoding
    assert 'without "pricing.target_total"' in target


def test_a_slope_is_read_from_its_centre(tmp_path):
    motor = typed(tmp_path, "term,level,relativity,centre\nbase,,100,\npower,,1.1,90\n")
    assert motor.quote(power=92).premium == 121


@pytest.mark.parametrize("version", [1, "draft"])
def test_a_table_does_not_take_the_rules_of_another_tariff_of_its_name(tmp_path, mixed, version):
    other = typed(tmp_path / "other", RATES, "[coverages.own]\ntax = 0.5")
    other.publish("2025-01-01")
    other.export(path := tmp_path / "rates.csv", version=version)
    with pytest.raises(InputError, match="exported from another tariff"):
        mixed.import_(path)
    pd.read_csv(path).drop(columns="fingerprint").to_csv(path, index=False)
    assert "has no fingerprint" in mixed.import_(path).warnings[0]


def test_a_table_of_the_draft_can_be_edited_and_imported_again(tmp_path, mixed):
    risk = {"id": 9, "age": 30, "area": "north", "power": 90}
    before = mixed.quote(risk).pure_premium
    mixed.export(path := tmp_path / "rates.csv", version="draft")
    rates = pd.read_csv(path)
    for row, rise in ((rates.term == "intercept", 1.5), (rates.level == "[25, 40)", 2)):
        rates.loc[row & (rates.model == "frequency"), "relativity"] *= rise
        rates.to_csv(path, index=False)
        assert not mixed.import_(path).warnings
    assert mixed.quote(risk, version="draft").pure_premium == pytest.approx(3 * before)


def test_a_table_from_another_warehouse_cannot_lose_its_scale(tmp_path):
    text = "version,term,link,coefficient,relativity\n3,intercept,identity,100,110\n"
    with pytest.raises(InputError, match="keeps a scale or a shift"):
        typed(tmp_path, text)
