import csv
from decimal import Decimal

import duckdb
import numpy as np
import openpyxl
import pandas as pd
import pytest

from rating_engine import InputError
from tests.support import SPEC, copy_of, project, synthetic_policies

RULES = """
[coverages.own]
models = ["frequency", "severity"]
fixed_expense = 20
tax = 0.1
[adjustments.loyal]
expr = "id % 2"
rates = { 0 = 0.9, 1 = 1 }
[pricing.refer]
old = "age > 78"
"""


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    motor = project(folder, SPEC + RULES, policies=synthetic_policies())
    motor.fit()
    motor.publish("2025-01-01")
    motor.export(folder / "manual.xlsx")
    return folder


@pytest.fixture
def published(prepared, tmp_path):
    return copy_of(prepared, tmp_path)


def draft(motor):
    return motor.view("draft_premiums").merge(synthetic_policies(), on="id").sort_values("id")


def edit(folder, sheet, first_cell, column, value):
    workbook = openpyxl.load_workbook(folder / "manual.xlsx")
    (row,) = [row for row in workbook[sheet].iter_rows() if row[0].value == first_cell][:1]
    row[column].value = value(row[column].value) if callable(value) else value
    workbook.save(folder / "manual.xlsx")
    return folder / "manual.xlsx"


def typed(folder, text, spec=""):
    motor = project(folder, spec)
    (folder / "rates.csv").write_text(text, encoding="utf-8")
    motor.import_(folder / "rates.csv")
    return motor


def test_an_edited_relativity_moves_only_its_policies(tmp_path, published):
    before = draft(published)
    published.import_(edit(tmp_path, "area", "west", 1, lambda rate: rate * 1.5))
    after = draft(published)
    expected = before.pure_premium * np.where(before.area == "west", 1.5, 1)
    np.testing.assert_allclose(after.pure_premium, expected, rtol=1e-12)
    assert published.publish("2026-01-01").versions.origin[0] == "manual.xlsx"


def test_edited_edges_and_loadings_take_effect(tmp_path, published):
    was = published.quote(id=1, age=24, area="north", power=90)
    edit(tmp_path, "age", "<25", 2, 27)
    edit(tmp_path, "age", "[25, 40)", 1, 27)
    published.import_(edit(tmp_path, "Coverages", "own", 5, 0))
    now = published.quote(id=1, age=26, area="north", power=90, version="draft")
    assert float(now.premium) == pytest.approx(was.pure_premium + 20, abs=0.005)
    assert now.steps[1]["level"] == "<27"


def test_an_unedited_manual_publishes_nothing_new(tmp_path, published):
    published.import_(tmp_path / "manual.xlsx")
    assert "Nothing was published" in published.publish("2025-01-01").message


@pytest.mark.parametrize(
    ("sheet", "row", "column", "value", "message"),
    [
        ("area", "west", 1, 0, r'sheet "area", row \d+: the rate 0 is not positive'),
        ("area", "west", 1, "high", '"high" is not a finite number'),
        ("area", "west", 1, "=B9*2", "has never been calculated"),
        ("area", "west", 0, "South", 'area at "south" has a rate already'),
        ("area", "Level", 1, "frequency", "frequency has no rates for area"),
        ("age", "<25", 2, 24, "gap from 24 to 25"),
        ("age", "<25", 2, 26, "overlap"),
        ("age", "[25, 40)", 3, None, r'gap at "\[25, 40\)"'),
        ("Base rates", "severity", 1, None, "severity has no base rate"),
        ("Coverages", "own", 2, 1.5, "leave nothing for claims"),
    ],
)
def test_a_bad_edit_is_refused_and_the_draft_stays(
    tmp_path, published, sheet, row, column, value, message
):
    before = published.view("draft_rate_table")
    with pytest.raises(InputError, match=message):
        published.import_(edit(tmp_path, sheet, row, column, value))
    pd.testing.assert_frame_equal(published.view("draft_rate_table"), before)


def test_an_edited_csv_keeps_the_rules_of_its_version(tmp_path, published):
    before = draft(published)
    published.export(tmp_path / "rates.csv")
    rates = pd.read_csv(tmp_path / "rates.csv")
    rates.loc[(rates.model == "loyal") & (rates.level == "0"), "relativity"] = 0.45
    rates.to_csv(tmp_path / "rates.csv", sep=";", decimal=",", index=False)
    assert "rules of version 1" in published.import_(tmp_path / "rates.csv").message
    expected = before.premium * np.where(before.id % 2, 1, 0.5)
    np.testing.assert_allclose(draft(published).premium, expected, atol=0.008)


def test_the_papers_worked_example_from_a_tariff_typed_by_hand(tmp_path):
    """Guevara-Alarcón, González and Zarruk: a man of 21 in Bogotá with a Japanese SUV."""
    motor = typed(
        tmp_path,
        """model,term,level,lower,upper,relativity
        frequency,base,,,,0.143
        frequency,age,18-24,18,25,1.349
        frequency,age,25-29,25,30,1.178
        frequency,region:vehicle_age,Bogotá:3-4,,,0.621
        frequency,region:vehicle_age,Antioquia:3-4,,,1.004
        severity,base,,,,6.649
        severity,make:body,Japanese:SUV,,,1.513
        severity,value,,46.1,161.4,1
        severity,value,,161.4,,1.013
        severity,gender,M,,,1
        severity,gender,F,,,0.915
        """,
        "[factors.vehicle_age]\nbands = [3, 5]\nlabels = ['new', '3-4', 'old']",
    )
    motor.publish("2025-01-01")
    risk = {"region": "Bogotá", "vehicle_age": 3, "make": "Japanese", "body": "SUV", "value": 160}
    assert round(motor.quote(risk, age=21, gender="M").pure_premium, 3) == 1.205
    assert motor.quote(risk, age=17, gender="M").reason == 'frequency has no rate for age at "<18"'


def test_a_typed_tariff_takes_groups_and_loadings_from_the_spec(tmp_path):
    spec = "[factors.zone]\nexpr = 'town'\ngroups = { city = ['Cali', 'Lima'] }\n"
    spec += "unknown = 'country'\n[coverages.own]\ntax = 0.5"
    motor = typed(
        tmp_path,
        "Our rates\n\nFactor;Level;Rate\nbase;;100\nzone;City;1,25\nzone;country;0,9\n",
        spec,
    )
    assert motor.quote(town="Lima").premium == Decimal("187.50")
    assert motor.quote(town="Ica").premium == Decimal("135.00")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("area,north,,,1", 'needs one row whose term is "base"'),
        (
            "base,,,,100\narea,north,,,1\narea,North ,,,2",
            'row 4: area at "north" has a rate already',
        ),
        ("base,,,,100\nage,,18,24,1\nage,,25,30,1", "gap from 24 to 25"),
        ("base,,,,100\nage,<25,,,1", "looks like a band"),
        ("base,,,,100\narea,north,,,-1", "not positive"),
        ("base,,,,100\narea,north,,,inf", "not a finite number"),
    ],
)
def test_a_bad_typed_tariff_is_refused(tmp_path, rows, message):
    with pytest.raises(InputError, match=message):
        typed(tmp_path, f"term,level,lower,upper,relativity\n{rows}\n")


@pytest.mark.parametrize("kind", ["csv", "parquet", "xlsx"])
def test_the_grid_agrees_with_quotes(tmp_path, published, kind):
    path = tmp_path / f"grid.{kind}"
    published.export(path, grid=["age,area", "power=50,120"])
    grid = pd.read_excel(path) if kind == "xlsx" else duckdb.sql(f"from '{path}'").df()
    assert len(grid) == 4 * 3 * 2
    cell = grid.query("age == '[25, 40)' and area == 'west' and power == 120")
    assert cell.premium.item() == float(
        published.quote(id=1, age=25, area="west", power=120).premium
    )


def test_a_formula_in_a_level_stays_text(tmp_path):
    book = synthetic_policies().replace({"area": {"west": "=1+1", "south": "@SUM(A1)"}})
    motor = project(tmp_path, SPEC, policies=book)
    motor.fit()
    for name, grid in (("manual", ()), ("grid", "area")):
        motor.export(tmp_path / f"{name}.xlsx", grid=grid)
        cells = [
            c
            for sheet in openpyxl.load_workbook(tmp_path / f"{name}.xlsx")
            for row in sheet
            for c in row
        ]
        assert {cell.data_type for cell in cells if cell.value == "=1+1"} == {"s"}
        motor.export(tmp_path / f"{name}.csv", grid=grid)
        with (tmp_path / f"{name}.csv").open(encoding="utf-8-sig") as file:
            texts = {cell for row in csv.reader(file) for cell in row}
        assert {"'=1+1", "'@SUM(A1)"} <= texts
        assert not any(text.startswith(("=", "@")) for text in texts)


def test_an_export_never_replaces_an_input(tmp_path, published):
    with pytest.raises(InputError, match="is an input"):
        published.export(tmp_path / "policies.parquet")
    by_glob = project(tmp_path, SPEC.replace("policies.parquet", "pol*.parquet"))
    with pytest.raises(InputError, match="is an input"):
        by_glob.export(tmp_path / "policies.parquet")
