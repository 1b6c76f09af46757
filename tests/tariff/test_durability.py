"""Jobs that are killed, that collide, or that cannot write leave the old state or the new."""

import multiprocessing
import os
import random
import shutil
import signal
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import duckdb
import pandas as pd
import pytest

from rating_engine import Project, RatingError
from rating_engine.engines.duckdb import DuckDB
from tests.support import cli, project, query, write_parquet
from tests.tariff.test_pricer import COVERAGE, EXPERIENCE, FLAT

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals and limits")

POLICIES = 20_000
BOOK = pd.DataFrame({"id": range(POLICIES), "area": "north"})
SPEC = "wait = 0\n" + FLAT + '[rerate]\nsnapshot = "snapshot"\n'


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    """Everyone pays 100 under version 1. The draft charges 110, and the book has moved south."""
    folder = tmp_path_factory.mktemp("prepared")
    first = project(folder, SPEC, policies=EXPERIENCE, book=BOOK)
    first.fit()
    first.publish("2025-01-01")
    first.rerate()
    project(folder, SPEC + COVERAGE + "fixed_expense = 10", book=BOOK.assign(area="south")).fit()
    return folder


@pytest.fixture
def folder(prepared, tmp_path):
    return shutil.copytree(prepared, tmp_path / "copy", symlinks=True)


def charged(folder, premiums="rating.premiums"):
    rows = query(folder, f"select premium, count(*) as n from {premiums} group by premium")
    assert rows.n.tolist() == [POLICIES]
    return rows.premium[0]


def do(command, folder):
    motor = Project(folder / "motor.toml")
    return motor.rerate() if command == "rerate" else motor.publish("2025-06-01")


def do_until_killed(command, folder, statement, delay):
    """Dies some time after a given statement starts, which spreads the kills on any machine."""
    execute, seen = DuckDB.execute, iter(range(10_000))

    def execute_and_arm(engine, sql):
        if next(seen) == statement:
            threading.Timer(delay, os.kill, [os.getpid(), signal.SIGKILL]).start()
        return execute(engine, sql)

    DuckDB.execute = execute_and_arm
    do(command, folder)
    time.sleep(delay)


def statements_of(command, folder, monkeypatch):
    execute, seen = DuckDB.execute, []
    with monkeypatch.context() as patch:
        patch.setattr(
            DuckDB, "execute", lambda engine, sql: seen.append(sql) or execute(engine, sql)
        )
        do(command, folder)
    return len(seen)


@pytest.fixture(scope="module")
def processes():
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload([__name__, "rating_engine.tariff.rerating"])
    return context


@pytest.mark.parametrize("command", ["rerate", "publish"])
def test_a_killed_job_leaves_the_old_state_or_the_new(
    prepared, folder, command, processes, monkeypatch
):
    statements, chance, outcomes = (
        statements_of(command, folder, monkeypatch),
        random.Random(3),
        set(),
    )
    moments = [(chance.randrange(statements), chance.uniform(0, 0.03)) for _ in range(14)]
    for statement, delay in [(0, 0), *moments, (statements - 1, 0.3)]:
        shutil.rmtree(folder)
        shutil.copytree(prepared, folder, symlinks=True)
        job = processes.Process(target=do_until_killed, args=(command, folder, statement, delay))
        job.start()
        job.join()
        assert job.exitcode == -signal.SIGKILL
        last = query(folder, "from rating.runs order by run desc limit 1").iloc[0]
        is_new = (last.command, last.status) == (command, "succeeded")
        outcomes.add(is_new)
        if command == "rerate":
            assert charged(folder) == (200 if is_new else 100)
            assert charged(folder, "'snapshot/premiums.parquet'") in {100, charged(folder)}
        else:
            for view in ("versions", "rate_table"):
                assert query(folder, f"from rating.{view}").version.max() == 1 + is_new
            assert charged(folder, "rating.price('book.parquet')") == (210 if is_new else 200)
        do(command, folder)
        assert "running" not in set(query(folder, "from rating.runs").status)
    assert outcomes == {False, True}


def test_two_jobs_at_once_take_turns(folder):
    spec = folder / "motor.toml"
    spec.write_text(spec.read_text().replace("wait = 0", "wait = 120"))
    with ThreadPoolExecutor() as pool:
        jobs = list(pool.map(lambda _: cli("rerate", spec), range(2)))
    assert [job.returncode for job in jobs] == [0, 0]
    assert query(folder, "from rating.runs").status.tolist()[-2:] == ["succeeded"] * 2
    assert charged(folder) == 200


def test_a_reader_that_holds_the_file_is_named(folder):
    with duckdb.connect(folder / "motor.duckdb", read_only=True):
        job = cli("rerate", folder / "motor.toml")
    assert job.returncode == 3
    assert f"PID {os.getpid()}" in job.stderr
    assert charged(folder) == 100


def test_a_failed_write_keeps_the_old_premiums(folder):
    import resource

    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (60_000, 60_000))

    job = cli("rerate", folder / "motor.toml", preexec_fn=fill_the_disk)
    assert job.returncode == 1
    assert "Traceback" not in job.stderr
    assert charged(folder) == 100
    do("rerate", folder)
    assert charged(folder) == 200


def test_the_snapshot_follows_only_runs_that_succeed(folder):
    for _ in range(3):
        do("rerate", folder)
    write_parquet(folder / "book.parquet", BOOK[:0])
    with pytest.raises(RatingError):
        do("rerate", folder)
    assert charged(folder, "'snapshot/premiums.parquet'") == 200
    assert query(folder, "from 'snapshot/runs.parquet'").status.iloc[-1] == "succeeded"
    assert len(list((folder / ".snapshot.runs").iterdir())) == 2


def test_nightly_rerating_does_not_grow_the_file(folder):
    sizes = []
    for _ in range(12):
        do("rerate", folder)
        sizes.append((folder / "motor.duckdb").stat().st_size)
    assert max(sizes[6:]) <= max(sizes[:6])
