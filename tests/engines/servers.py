"""A PostgreSQL server and a Spark of the tests' own, on loopback and in a temporary folder."""

import glob
import os
import pwd
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

LOOPBACK = "127.0.0.1"
# Small tests gain nothing from Spark's 200 partitions, or from a compiler that takes its time.
SMALL_SPARK = {
    "spark.sql.shuffle.partitions": "2",
    "spark.driver.extraJavaOptions": "-XX:TieredStopAtLevel=1 -XX:ReservedCodeCacheSize=512m",
    "spark.driver.memory": "3g",
    "spark.sql.adaptive.enabled": "false",
    "spark.sql.maxPlanStringLength": "1000",
}


def free_port():
    with socket.socket() as listener:
        listener.bind((LOOPBACK, 0))
        return listener.getsockname()[1]


@dataclass(frozen=True)
class PostgresServer:
    port: int

    def url(self, database="postgres", user="postgres"):
        return f"postgresql://{user}@{LOOPBACK}:{self.port}/{database}"

    def connect(self, database="postgres", user="postgres"):
        import psycopg

        return psycopg.connect(self.url(database, user), autocommit=True)


def _postgres_programs():
    on_path = shutil.which("initdb")
    folders = glob.glob("/usr/lib/postgresql/*/bin")  # Debian keeps them off the path
    assert on_path or folders, "These tests need PostgreSQL's initdb. Install postgresql."
    return Path(max(folders)) if folders else Path(on_path).resolve().parent


@contextmanager
def postgres_server():
    """It sorts text as English does, as most do. Only the user `guarded` needs a password."""
    programs, port = _postgres_programs(), free_port()
    with tempfile.TemporaryDirectory(prefix="rating-postgres-") as folder:
        owner = {}
        if os.geteuid() == 0:  # PostgreSQL will not run as root
            nobody = pwd.getpwnam("nobody")
            owner = {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}
            os.chown(folder, nobody.pw_uid, nobody.pw_gid)

        options = {"cwd": folder, "stdout": subprocess.DEVNULL, **owner}
        english = ["--locale=C", "--locale-provider=icu", "--icu-locale=en-US", "--encoding=UTF8"]
        create = [programs / "initdb", "data", "--username=postgres", "--auth=trust", "--no-sync"]
        subprocess.run([*create, *english], check=True, **options)
        Path(folder, "data/pg_hba.conf").write_text(
            f"host all guarded {LOOPBACK}/32 scram-sha-256\nhost all all {LOOPBACK}/32 trust\n"
        )
        address = ["-h", LOOPBACK, "-p", str(port)]
        # A child and no daemon, so that whatever stops the tests stops it too.
        serve = [programs / "postgres", "-D", "data", *address, "-k", "", "-F", "--work_mem=64MB"]
        with subprocess.Popen(serve, stderr=subprocess.DEVNULL, **options) as server:
            try:
                while subprocess.run([programs / "pg_isready", *address], **options).returncode:
                    assert server.poll() is None, "PostgreSQL did not start"
                    time.sleep(0.1)
                yield PostgresServer(port)
            finally:
                server.send_signal(signal.SIGQUIT)


@contextmanager
def spark_session(folder):
    """In this process, and open to Spark Connect on the port in its settings."""
    from pyspark.sql import SparkSession

    os.environ.update(PYSPARK_PYTHON=sys.executable, SPARK_LOCAL_IP=LOOPBACK)
    settings = {
        **SMALL_SPARK,
        "spark.driver.host": LOOPBACK,
        "spark.local.dir": str(folder / "local"),
        "spark.sql.warehouse.dir": str(folder / "tables"),
        "spark.log.level": "OFF",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.plugins": "org.apache.spark.sql.connect.SparkConnectPlugin",
        "spark.connect.grpc.binding.address": LOOPBACK,
        "spark.connect.grpc.binding.port": str(free_port()),
    }
    session = SparkSession.builder.master("local[2]").config(map=settings).getOrCreate()
    try:
        yield session
    finally:
        session.stop()
