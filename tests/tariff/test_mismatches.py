"""Books, dates and drafts that differ from what the tariff was made on."""

from pathlib import Path
from unittest import mock

import pandas as pd
import pytest

from rating_engine import InputError, Project, RatingError
from rating_engine.outputs import write_output
from tests.support import command, project, query
from tests.tariff.test_pricer import COVERAGE, EXPERIENCE, FLAT

BOOK = pd.DataFrame({"id": [1, 2], "area": ["north", "south"]})
CELLS = FLAT[: FLAT.index("[book]")]


@pytest.mark.parametrize(
    ("fitted", "held", "factor"),
    [
        (["01", "75"], [1, 75], 'unknown = "75"'),
        ([True, False], [1, 0], 'unknown = "false"'),
        (["yes", "no"], [True, False], 'unknown = "no"'),
        ([17, 27], [17.0, 27.0], 'expr = "area // 10"\nunknown = "2"'),
    ],
)
def test_a_column_of_another_type_keeps_its_levels(tmp_path, fitted, held, factor):
    spec = FLAT.replace("[factors.area]", f"[factors.area]\n{factor}")
    motor = project(
        tmp_path, spec, policies=EXPERIENCE.assign(area=fitted), book=BOOK.assign(area=held)
    )
    motor.fit()
    motor.publish("2025-01-01")
    assert motor.view("draft_premiums").sort_values("id").premium.tolist() == [100, 200]
    stored = query(tmp_path, "from rating.price('book.parquet') order by id")
    assert stored.premium.tolist() == [100, 200]
    assert motor.quote(area=held[0]).premium == 100


def test_a_number_that_could_be_two_codes_is_neither(tmp_path):
    policies = EXPERIENCE.assign(area=["01", "001"])
    motor = project(tmp_path, FLAT, policies=policies, book=BOOK.assign(area=1))
    motor.fit()
    assert motor.quote(area=1).reason == 'area has the unknown level "1"'


def test_a_version_that_renewals_will_leave_says_so_and_a_stale_draft_too(tmp_path):
    first = project(tmp_path, FLAT, policies=EXPERIENCE, book=BOOK)
    first.fit()
    first.publish("2025-01-01", renewal_effective="2025-03-01")
    second = project(tmp_path, FLAT + COVERAGE + "fixed_expense = 10")
    assert "The spec has changed" in second.impact().warnings[0]
    assert "The spec has changed" in second.export(version="draft").warnings[0]
    second.fit()
    (warning,) = second.publish("2025-02-01").warnings
    assert "gives way to version 1, which takes effect later for renewals, on 2025-03-01" in warning


def test_a_target_is_stale_once_the_book_is_another(tmp_path):
    target = "\n[pricing]\ntarget_total = 600"
    project(tmp_path, FLAT + target, policies=EXPERIENCE, book=BOOK).fit()
    with pytest.raises(InputError, match="The spec has changed"):
        project(tmp_path, FLAT + 'where = "id = 1"' + target).publish("2025-01-01")


def test_cells_of_a_summary_are_not_taken_for_policies(tmp_path):
    spec = CELLS.replace("[models]", 'premium = "paid"\n[models]') + "[pricing]\ntarget_total = 300"
    motor = project(tmp_path, spec, policies=EXPERIENCE.assign(paid=[800, 1600]))
    assert any("a row has 10 years on average" in warning for warning in motor.fit().warnings)
    assert motor.impact().impact.change[0] == pytest.approx(100 / 80 - 1)


def test_the_premium_of_a_short_term_is_compared_by_the_year(tmp_path):
    dates = 'start = "s"\nend = "e"\nevaluation_date = 2025-12-31\npremium = "paid"'
    policies = EXPERIENCE.assign(s="2023-01-01", e="2023-03-15", paid=[1000, 2000])
    motor = project(tmp_path, CELLS.replace('exposure = "years"', dates), policies=policies)
    motor.fit()
    assert motor.impact().impact.change[0] == pytest.approx(0, abs=1e-6)


def test_a_value_that_the_database_refuses_is_bad_input_in_python_too(tmp_path, monkeypatch):
    spec = FLAT + 'where = "cast(area as integer) > 0"'
    with pytest.raises(InputError, match="Could not convert"):
        project(tmp_path, spec, policies=EXPERIENCE, book=BOOK).fit()
    monkeypatch.setenv("RATING_ENGINE_DEBUG", "1")
    done = command("fit", tmp_path / "motor.toml")
    assert (done.returncode, "create or replace table" in done.stderr) == (2, True)


def test_too_little_memory_and_a_damaged_warehouse_name_the_fix(tmp_path):
    project(tmp_path, FLAT, policies=EXPERIENCE, book=BOOK).fit()
    spec, warehouse = tmp_path / "motor.toml", tmp_path / "motor.duckdb"
    with mock.patch.object(Project, "fit", side_effect=MemoryError):
        assert "not enough memory" in command("fit", spec).stderr
    project(tmp_path, f'memory_limit = "1MB"\n{FLAT}')
    assert "raise memory_limit" in command("fit", spec).stderr
    project(tmp_path, FLAT)
    warehouse.write_bytes(cut := warehouse.read_bytes()[:100_000])
    assert "Restore it from a backup" in command("fit", spec).stderr
    assert warehouse.read_bytes() == cut


def test_an_export_to_a_barred_folder_fails_before_it_builds_anything(tmp_path):
    spec, write = project(tmp_path, FLAT)._spec, mock.Mock()
    barred = mock.patch.object(Path, "touch", side_effect=PermissionError(13, "Permission denied"))
    with barred, pytest.raises(RatingError, match="Permission denied"):
        write_output(spec, tmp_path / "manual.xlsx", write)
    write.assert_not_called()
