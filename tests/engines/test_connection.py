"""What is refused before any server is asked."""

import pytest

from rating_engine import Project
from rating_engine.engines import remote
from rating_engine.errors import InputError
from rating_engine.spec import load
from tests.engines.small import SPEC, write_book


def spec(folder, keys, text=SPEC):
    (path := folder / "motor.toml").write_text(f"{keys}\n{text}")
    return path


@pytest.mark.parametrize(
    ("keys", "fix"),
    [
        ('warehouse = "postgresql://ann:s3cret@localhost/motor"', "PGPASSWORD"),
        ('warehouse = "postgresql://ann:s3cret/+@localhost:5432/motor"', "PGPASSWORD"),
        ('warehouse = "postgresql://ann:1/s3cret@localhost/motor"', "PGPASSWORD"),
        ('warehouse = "postgresql://localhost/motor?password=s3cret"', "PGPASSWORD"),
        ('warehouse = "host=localhost password = s3cret"', "PGPASSWORD"),
        ('warehouse = "mysql://s3cret@localhost/motor"', "must be a DuckDB file or"),
        ('spark.remote = "sc://localhost/;token=s3cret"', "SPARK_CONNECT_AUTHENTICATE_TOKEN"),
        ('spark.settings.spark.hadoop.fs.s3a.secret.key = "s3cret"', "spark-defaults.conf"),
        ('spark = { master = "local", remote = "sc://localhost" }', "Keep one"),
        ('spark.remote = "localhost:15002"', "sc://"),
    ],
)
def test_a_bad_address_is_refused_and_never_repeated(tmp_path, keys, fix):
    with pytest.raises(InputError, match=fix) as refusal:
        load(spec(tmp_path, keys))
    assert "s3cret" not in str(refusal.value)


@pytest.mark.parametrize(
    "address", ["postgres://", "postgresql://ann@[::1]:5432/a", "postgresql://h:5432/a?user=a@b"]
)
def test_an_address_with_no_password_is_accepted(tmp_path, address):
    assert load(spec(tmp_path, f'warehouse = "{address}"')).on_postgres


def test_spark_settings_need_no_quotes(tmp_path):
    keys = 'spark.settings = { spark.executor.cores = 2, "spark.ui.enabled" = true }'
    settings = load(spec(tmp_path, keys)).spark.settings
    assert settings == {"spark.executor.cores": "2", "spark.ui.enabled": "true"}


@pytest.mark.parametrize(
    ("keys", "extra"),
    [
        ('warehouse = "postgresql://localhost/motor"', "postgres"),
        ('spark.master = "local"', "spark"),
    ],
)
def test_a_missing_extra_says_how_to_install_it(tmp_path, monkeypatch, keys, extra):
    monkeypatch.setattr(remote, "find_spec", lambda _: None)
    write_book(path := spec(tmp_path, keys))
    with pytest.raises(InputError, match=rf'pip install "\.\[{extra}\]"'):
        Project(path).check()
    assert not path.with_suffix(".duckdb").exists()


def test_an_expression_for_the_last_stage_is_refused_before_spark_starts(tmp_path):
    rule = "[pricing.refer]\naudit = 'hash(id) % 100 = 0'"
    with pytest.raises(
        InputError, match=r'pricing.refer.audit = .* uses hash\("id"\), which Spark'
    ):
        Project(spec(tmp_path, 'spark.master = "local"', rule), spark=object()).run()


def test_an_export_refuses_what_its_engine_cannot_run(tmp_path):
    write_book(path := spec(tmp_path, "", SPEC + "[pricing.refer]\naudit = 'hash(id) % 9 = 0'"))
    (motor := Project(path)).fit()
    assert "HASH" in motor.export(version="draft").message.upper()
    with pytest.raises(InputError, match=r'uses hash\("id"\), which BigQuery'):
        motor.export(version="draft", dialect="bigquery")


def test_commands_that_scan_nothing_do_not_touch_spark(tmp_path):
    write_book(path := spec(tmp_path, ""))
    Project(path).fit()
    motor = Project(path, spark=object())  # any use of it would fail
    assert motor.quote(area="west").premium > 0
    assert motor.versions().versions.empty
    assert "Wrote" in motor.export(tmp_path / "rates.xlsx", version="draft").message
