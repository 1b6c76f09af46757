"""What a team that shares a PostgreSQL server relies on."""

import pytest

from rating_engine import Project
from rating_engine.errors import InputError, RatingError, WarehouseBusy
from rating_engine.job import audited, writing
from rating_engine.spec import load
from rating_engine.tariff import rerating
from tests.engines.parity import assert_same_rows
from tests.engines.servers import LOOPBACK, free_port
from tests.engines.small import DAY, POLICIES, SPEC, edit, live, write_book, written
from tests.support import cli

pytestmark = pytest.mark.engines


@pytest.fixture
def client(postgres):
    with postgres.connect() as connection:
        connection.execute("set lock_timeout = '5s'")  # to be blocked is to fail
        yield connection


def one(connection, sql):
    return connection.execute(sql).fetchone()[0]


def test_readers_see_the_old_premiums_or_the_new_and_never_wait(places, postgres, client):
    path, schema = live(places, "postgres")
    count = f"select count(premium) from {schema}.premiums"
    write_book(path, 200)
    with postgres.connect() as early, postgres.connect() as holding:
        early.execute("begin isolation level repeatable read; select 1")
        holding.execute(f"begin; {count}")
        with audited(load(path), "rerate") as job:
            rerating.rerate(job, None, keep=False)
            assert one(client, count) == POLICIES
        assert one(client, count) == 200
        assert one(early, count) == POLICIES


def test_users_views_and_grants_survive(places, postgres, client):
    path, schema = live(places, "postgres")
    client.execute(
        f"create role {schema}_bi login; grant usage on schema {schema} to {schema}_bi; "
        f"grant select on {schema}.premiums, {schema}.rate_table to {schema}_bi; "
        f"grant select (premium) on {schema}.coverage_premiums to {schema}_bi; "
        f"create view {schema}_total as select sum(premium) from {schema}.premiums"
    )
    before = one(client, f"table {schema}_total")
    coverages = "[coverages]\na = { models = 'cost' }\nb = { models = 'cost' }\n[factors.area]"
    motor = edit(path, "[factors.area]", coverages)  # the private table gains columns
    motor.run()
    motor.publish("2026-02-01")
    motor.rerate("2026-02-01")
    assert one(client, f"table {schema}_total") == 2 * before

    write_book(path, id=lambda book: "P" + book.id.astype(str))  # the public view changes too
    with pytest.raises(InputError, match=f'read by "public.{schema}_total". Drop that view'):
        motor.rerate("2026-02-01")
    assert one(client, f"table {schema}_total") == 2 * before
    client.execute(f"drop view {schema}_total")
    motor.rerate("2026-02-01")
    with postgres.connect(user=f"{schema}_bi") as reader:
        assert one(reader, f"select min(id) from {schema}.premiums") == "P1"
        assert one(reader, f"select sum(premium) from {schema}.coverage_premiums") == 2 * before
        assert one(reader, f"select count(*) from {schema}.rate_table")
    assert not one(client, "select count(*) from pg_tables where tablename like '%retired%'")


def test_kept_runs_come_and_go(places, client):
    path, schema = live(places, "postgres", SPEC + "[rerate]\nkeep = 1")
    for _ in range(2):
        Project(path).rerate(DAY)
    assert one(client, f"select array_agg(distinct run) from {schema}.premium_history") == [4, 5]


def test_two_jobs_exclude_each_other_and_a_reader_does_not(places):
    path, _ = live(places, "postgres", "wait = 0.2\n" + SPEC)
    with writing(load(path), "fit"):
        with pytest.raises(WarehouseBusy, match=r"another job \(user postgres, server PID \d+\)"):
            Project(path).rerate(DAY)
        assert Project(path).quote(area="west", as_of=DAY).premium > 0
        Project(written(places, "postgres")).check()  # another schema has its own lock
    Project(path).rerate(DAY)


def test_a_connection_that_drops_loses_nothing(places, client):
    path, schema = live(places, "postgres")
    write_book(path, 200)

    def cut_short():
        with audited(load(path), "rerate") as job:
            rerating.rerate(job, None, keep=False)
            backend = job.engine.connection.info.backend_pid
            client.execute(f"select pg_terminate_backend({backend}, 5000)")

    with pytest.raises(RatingError, match="The connection to PostgreSQL dropped"):
        cut_short()
    assert one(client, f"select count(*) from {schema}.premiums") == POLICIES
    Project(path).rerate(DAY)
    assert Project(path).view("runs").status.tolist()[-2:] == ["interrupted", "succeeded"]


def test_a_server_that_is_down(tmp_path):
    path = tmp_path / "motor.toml"
    path.write_text(f'warehouse = "postgresql://{LOOPBACK}:{free_port()}/motor"\n{SPEC}')
    done = cli("run", path)
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert "Cannot connect to PostgreSQL" in done.stderr


def test_a_password_is_used_and_never_kept_by_a_user_with_few_rights(places, client, monkeypatch):
    motor = edit(path := written(places, "postgres"), "//postgres@", "//guarded@")
    schema = motor._spec.schema_name
    client.execute(
        f"create role guarded login password 's3cret'; create schema {schema} authorization guarded"
    )
    monkeypatch.setenv("PGPASSWORD", "wr0ng")
    with pytest.raises(RatingError, match="password authentication failed") as failure:
        motor.run()
    assert "wr0ng" not in str(failure.value)
    monkeypatch.setenv("PGPASSWORD", "s3cret")
    done = cli("run", path)
    assert done.returncode == 0
    motor.publish(DAY)
    tables = client.execute(f"select tablename from pg_tables where schemaname = '{schema}'")
    kept = [client.execute(f"table {schema}.{name}").fetchall() for (name,) in tables.fetchall()]
    assert "s3cret" not in f"{kept} {done.stdout} {done.stderr}"


def test_a_database_that_knows_only_ascii_letters(places, client):
    client.execute("create database plain template template0 locale_provider libc locale 'C'")
    path = written(places, "postgres")
    write_book(path, area=lambda book: book.id.map(lambda i: ["ÉVRY", "évry", "Zoo"][i % 3]))
    levels = edit(path, '/postgres"', '/plain"').tables().one_way
    assert sorted(levels.policies) == [100, 200]


def test_results_keep_their_order_once_rows_are_stored_in_another(places, client):
    """PostgreSQL reuses the room that deleted rows leave."""
    path, schema = live(places, "postgres")
    motor = Project(path)
    motor.run()
    views = {name: motor.view(name) for name in ("one_way", "coefficients", "rate_table")}
    quote = motor.quote(area="west", as_of=DAY)
    tables = client.execute(f"select tablename from pg_tables where schemaname = '{schema}'")
    for (name,) in tables.fetchall():
        client.execute(
            f"with old as (delete from {schema}.{name} returning ctid as place, {name} as kept) "
            f"insert into {schema}.{name} select (kept).* from old order by place desc"
        )
    assert motor.quote(area="west", as_of=DAY) == quote
    for name, rows in views.items():
        assert_same_rows(rows, motor.view(name), name)
