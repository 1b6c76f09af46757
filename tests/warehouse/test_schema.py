import shutil

import duckdb
import pytest

from rating_engine import InputError, Project
from rating_engine.engines import warehouse
from tests.support import ROOT, SPEC, project, query
from tests.warehouse import view_page

PAIRED = [f"{column}_{side}" for column in ("factor", "level", "position") for side in (1, 2)]


def test_every_view_and_column_has_the_comment_that_the_docs_give(tmp_path, small_demo):
    small_demo.run()
    small_demo.publish("2025-01-01")
    small_demo.rerate(keep=True)
    columns = query(
        tmp_path,
        """select view_name, views.comment as grain, column_name, columns.comment
        from duckdb_views() as views join duckdb_columns() as columns on view_oid = table_oid
        where views.schema_name = 'rating'""",
    )
    assert columns.notna().all(axis=None)
    assert (
        {"premiums", "premium_history", "rate_table"}
        < set(columns.view_name)
        <= set(view_page.VIEWS)
    )
    for view, own in columns.groupby("view_name"):
        documented = warehouse.view_comments(view)
        in_schema = {"": own.grain.iloc[0], **dict(zip(own.column_name, own.comment, strict=True))}
        assert documented.items() <= in_schema.items()
        assert warehouse.is_policy_level(view) or documented == in_schema


@pytest.mark.parametrize(
    ("view", "twin", "own"),
    [
        ("one_way", "coverage_one_way", {"coverage"}),
        ("one_way", "two_way", {"factor", "level", "lower", "upper", *PAIRED}),
        ("rate_table", "draft_rate_table", {"version"}),
        ("premiums", "draft_premiums", {"version"}),
        ("premiums", "premium_history", {"run"}),
        ("coverage_premiums", "draft_coverage_premiums", {"version"}),
    ],
)
def test_twin_views_describe_the_same_columns_in_the_same_order(view, twin, own):
    one, other = (
        [item for item in warehouse.view_comments(name).items() if item[0] not in {"", *own}]
        for name in (view, twin)
    )
    assert one == other


def test_the_page_on_views_is_current():
    assert view_page.PAGE.read_text(encoding="utf-8") == view_page.text(), (
        "Run `make docs`, or python -m tests.warehouse.view_page."
    )


@pytest.mark.parametrize(
    "path", sorted((ROOT / "warehouse/queries").glob("*.sql")), ids=lambda path: path.stem
)
def test_the_example_queries_find_rows(demo_folder, path):
    assert len(query(demo_folder, path.read_text(encoding="utf-8"))) > 0


def test_a_warehouse_from_a_newer_release_is_refused_untouched(tmp_path, motor):
    motor.check()
    with duckdb.connect(tmp_path / "motor.duckdb") as connection:
        connection.execute("insert into rating._migrations values (9999)")
    before = (tmp_path / "motor.duckdb").read_bytes()
    for command in (motor.run, motor.rerate, motor.versions):
        with pytest.raises(InputError, match="from a newer release"):
            command()
    assert (tmp_path / "motor.duckdb").read_bytes() == before


def test_a_later_migration_runs_once_and_keeps_what_was_there(tmp_path, motor, monkeypatch):
    motor.fit()
    motor.publish("2025-01-01")
    (tmp_path / "9000_later.sql").write_text("alter table _versions add column approver varchar;\n")
    monkeypatch.setitem(warehouse._MIGRATIONS, 9000, tmp_path / "9000_later.sql")
    for _ in range(2):
        assert motor.versions().versions.version.tolist() == [1]
    assert "approver" in query(tmp_path, "from rating._versions")


def test_a_schema_that_is_someone_elses_is_refused(tmp_path, motor):
    with duckdb.connect(tmp_path / "motor.duckdb") as connection:
        connection.execute("create schema rating; create table rating.premiums as select 1 as mine")
    with pytest.raises(InputError, match='already holds "premiums"'):
        motor.run()
    project(tmp_path, 'schema = "pricing"\n' + SPEC).check()
    assert query(tmp_path, "from rating.premiums").mine.tolist() == [1]


def test_a_file_named_like_its_schema_works_and_can_be_renamed(tmp_path, motor):
    named = Project(shutil.copy(tmp_path / "motor.toml", tmp_path / "rating.toml"))
    named.fit()
    named.publish("2025-01-01")
    named.rerate()
    (tmp_path / "rating.duckdb").rename(tmp_path / "motor.duckdb")
    assert len(query(tmp_path, "from rating.premiums")) == 3000
