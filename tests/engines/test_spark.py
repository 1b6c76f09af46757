"""Spark has no transactions, and may be anywhere."""

import json

import duckdb
import pandas as pd
import pytest

from rating_engine import Project
from rating_engine.engines.spark import Spark, session
from rating_engine.errors import InputError, QueryError, RatingError
from tests.engines.parity import assert_same_rows
from tests.engines.servers import LOOPBACK, SMALL_SPARK, free_port
from tests.engines.small import DAY, POLICIES, SPEC, edit, live, write_book, written
from tests.support import cli, synthetic_policies, write_parquet

pytestmark = pytest.mark.engines


@pytest.fixture(scope="module")
def expected(places):
    """DuckDB's premiums for the small project."""
    (motor := Project(written(places, "duckdb"))).fit()
    return motor.view("draft_premiums")


def names(places, schema):
    tables = places.ask("spark", f"show tables in {schema}")
    return set(tables.tableName[~tables.isTemporary])


def test_a_job_that_fails_leaves_the_earlier_tables(places, monkeypatch):
    path, schema = live(places, "spark")
    count = f"select count(premium) as n from {schema}.premiums"
    rates = places.ask("spark", f"select * from {schema}.rate_table order by level")
    stored = Project(path).view("rate_table").sort_values("level", na_position="first")
    assert rates.coefficient.tolist() == stored.coefficient.tolist()
    described = places.ask("spark", f"describe {schema}.premiums")
    assert described.comment.notna().all()
    before = names(places, schema)

    write_book(path, 200, area="nowhere")
    with pytest.raises(RatingError, match="200 of 200 policies"):
        Project(path).rerate(DAY)
    assert places.ask("spark", count).n[0] == POLICIES
    assert names(places, schema) == before

    def refuse(*_):
        raise QueryError("The metastore is down.", "")

    write_book(path, 200)
    with monkeypatch.context() as patch:  # between the commit and the change of the views
        patch.setattr(Spark, "_replace_view", refuse)
        with pytest.raises(RatingError, match="The job is saved in the warehouse"):
            Project(path).rerate(DAY)
    assert places.ask("spark", count).n[0] == POLICIES
    Project(path).check()
    assert places.ask("spark", count).n[0] == 200
    Project(path).check()
    assert sum(name.startswith("staged_premiums") for name in names(places, schema)) == 1

    # A second warehouse must not take the schema over.
    with pytest.raises(InputError, match="which this warehouse did not write"):
        edit(path, "spark = {}", 'warehouse = "second.duckdb"\nspark = {}').check()


def test_a_session_that_is_handed_in_is_given_back_as_it_was(places, spark, expected):
    own = spark.newSession()
    own.conf.set("spark.sql.ansi.enabled", "false")
    motor = Project(written(places, "postgres"), spark=own)  # with the versions in PostgreSQL
    motor.fit()
    assert_same_rows(expected, motor.view("draft_premiums"), "draft_premiums")
    assert "draft_premiums" in names(places, motor._spec.schema_name)
    assert own.conf.get("spark.sql.ansi.enabled") == "false"
    assert not own.sql("show views in default").collect()


def test_rows_with_no_id_are_numbered_in_the_order_of_the_files(places):
    path = places.write("spark", SPEC.replace('id = "id"', "").replace("policies.parq", "p*.parq"))
    book = synthetic_policies(POLICIES)
    write_parquet(path.with_name("p1.parquet"), book[:20])
    write_parquet(path.with_name("p2.parquet"), book[20:])
    (motor := Project(path)).check()
    assert motor.view("experience").sort_values("row_id").exposure.tolist() == list(book.exposure)


def test_timestamps_in_nanoseconds_are_sent_or_explained(places, expected):
    path = places.write("spark", SPEC.replace("policies.parquet", "book/*.parquet"))
    (folder := path.with_name("book")).mkdir()
    book = synthetic_policies(POLICIES).assign(sold=pd.Timestamp(DAY).as_unit("ns"))
    book.to_parquet(folder / "a.parquet")
    (motor := Project(path)).fit()
    assert_same_rows(expected, motor.view("draft_premiums"), "draft_premiums")
    for old, new in (("book/*.parquet", "book"), ("book", folder.as_uri())):
        with pytest.raises(InputError, match=r"in nanoseconds.*coerce_timestamps"):
            edit(path, f'"{old}"', f'"{new}"').check()


def test_spark_connect_is_sent_a_csv_file(places, spark, expected):
    remote = f"sc://{LOOPBACK}:{spark.conf.get('spark.connect.grpc.binding.port')}"
    path = places.write("spark", SPEC.replace(".parquet", ".csv"))
    synthetic_policies(POLICIES).to_csv(path.with_name("policies.csv"), index=False)
    schema = edit(path, "spark = {}", f'spark.remote = "{remote}"')._spec.schema_name
    done = cli("fit", path)
    assert done.returncode == 0, done.stderr
    found = places.ask("spark", f"select * from {schema}.draft_premiums")
    assert found.sort_values("id").premium.astype(float).tolist() == expected.premium.tolist()


def test_a_spark_connect_that_is_down(places, monkeypatch):
    monkeypatch.setattr(session, "_RETRIES", 1)
    path = written(places, "duckdb", f'spark.remote = "sc://{LOOPBACK}:{free_port()}"\n{SPEC}')
    with pytest.raises(RatingError, match="Spark cannot be reached"):
        Project(path).run()
    assert not path.with_suffix(".duckdb").exists()


def test_separate_executors_from_the_command_line(places, expected, monkeypatch):
    """The tables outlast the process, in a metastore beside the spec."""
    import pyspark

    monkeypatch.setenv("SPARK_HOME", pyspark.__path__[0])
    monkeypatch.setenv("SPARK_SCALA_VERSION", "2.13")
    monkeypatch.setenv("SPARK_LOCAL_IP", LOOPBACK)
    settings = "".join(f'"{name}" = "{value}"\n' for name, value in SMALL_SPARK.items())
    keys = f'[spark]\nmaster = "local-cluster[2,1,1024]"\n[spark.settings]\n{settings}'
    path = written(places, "duckdb", SPEC + keys)
    done = cli("fit", path, "--json")
    assert done.returncode == 0, done.stderr
    assert json.loads(done.stdout)
    assert path.with_name("metastore_db").is_dir()

    edit(path, "local-cluster[2,1,1024]", "local[1]")
    done = cli("publish", path, "--effective", DAY)
    assert done.returncode == 0, done.stderr
    (table,) = path.parent.glob("spark-warehouse/*/staged_draft_premiums_*")
    found = duckdb.sql(f"select premium::double from '{table}/*.parquet' order by id_0").fetchall()
    assert [premium for (premium,) in found] == expected.premium.tolist()
