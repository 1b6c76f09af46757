"""What can be checked of the dialects with no server. Snowflake and BigQuery have only this."""

import pytest
import sqlglot
from sqlglot import exp

from rating_engine.engines import dialects
from rating_engine.engines.expressions import compile_expression
from rating_engine.engines.sql import Sql, fragment, quoted
from rating_engine.errors import QueryError
from tests.engines.expressions import NOT_PORTABLE, PORTABLE, portable

TYPES = {
    **dict.fromkeys("ni", "integer"),
    **dict.fromkeys("de", "date"),
    **{"x": "double", "m": "decimal", "f": "single", "t": "text", "b": "boolean", "s": "timestamp"},
}


def typed(text):
    return compile_expression(text, lambda name: Sql(f"{quoted(name)} /* {TYPES[name]} */"))


def one_line(sql, dialect):
    return " ".join(dialects.transpile(sql, dialect).split()).replace("( ", "(").replace(" )", ")")


@pytest.mark.parametrize("dialect", ["snowflake", "bigquery"])
@pytest.mark.parametrize("topic", PORTABLE)
def test_portable_expressions_become_valid_sql_with_no_duckdb_function_left(topic, dialect):
    for text in portable(topic):
        assert dialects.refusal(typed(text), dialect) is None
        tree = sqlglot.parse_one(dialects.transpile(typed(text), dialect), dialect=dialect)
        assert not tree.find(exp.Anonymous), text


@pytest.mark.parametrize(("text", "part"), NOT_PORTABLE.items())
def test_other_expressions_are_refused_by_name(text, part):
    assert dialects.refusal(typed(text), "duckdb") is None
    refusal = dialects.refusal(typed(text), "postgres")
    assert part in refusal
    assert "PostgreSQL" in refusal


@pytest.mark.parametrize(
    ("sql", "snowflake", "bigquery"),
    [
        (
            "least(a, 1)",
            'LEAST_IGNORE_NULLS("A", 1)',
            "LEAST(COALESCE(a, 1), COALESCE(1, a))",
        ),
        (
            "regexp_matches(a, '^[0-9]{4}-')",
            "(REGEXP_INSTR(\"A\", '^[0-9]{4}-') > 0)",
            "REGEXP_CONTAINS(a, '^[0-9]{4}-')",
        ),
        (
            "cast(a * 0.05 as decimal(18, 2))",
            'CAST("A" * 0.05 AS DECIMAL(18, 2))',
            "ROUND(CAST(a * BIGNUMERIC '0.05' AS BIGNUMERIC), 2)",
        ),
        (
            fragment("factors.pick", ["x", "y"], quoted("a")),
            "CAST(GET(['x', 'y'], (\"A\" + 1) - 1) AS VARCHAR)",
            "['x', 'y'][SAFE_ORDINAL(`a` + 1)]",
        ),
        (
            "a + interval (n) year",
            'DATEADD(MONTH, 12 * ("N"), CAST("A" AS TIMESTAMP_NTZ))',
            "DATETIME_ADD(CAST(a AS DATETIME), INTERVAL 12 * (n) MONTH)",
        ),
        ("contains(a, 'b')", "(CHARINDEX('b', \"A\") > 0)", "(INSTR(a, 'b') > 0)"),
        ("log(1e2)", "LOG(10, 1e2)", "LOG10(1e2)"),
        (r"'it''s a\b'", r"'it\'s a\\b'", r"'it\'s a\\b'"),
        ('select key_0, "key_0", "Âge"', 'SELECT "KEY_0", "KEY_0", "Âge"', None),
    ],
)
def test_where_the_cloud_engines_differ(sql, snowflake, bigquery):
    assert one_line(sql, "snowflake") == snowflake
    assert bigquery is None or one_line(sql, "bigquery") == bigquery


def test_a_line_break_in_a_constant_is_not_indented():
    sql = "select * from (select lower(concat(a, 'one\ntwo')) as b) as c"
    assert "'one\ntwo'" in dialects.transpile(sql, "postgres")


def test_a_long_sum_does_not_overflow_the_stack():
    sql = " + ".join(f"a{i}" for i in range(2000))
    assert dialects.transpile(sql, "spark").count("+") == 1999


def test_what_has_no_translation_is_an_error():
    with pytest.raises(QueryError, match="No PostgreSQL translation: try_cast to UUID"):
        dialects.transpile("try_cast(a as uuid)", "postgres")


@pytest.mark.parametrize("dialect", dialects.DIALECTS)
def test_a_nested_step_stays_in_its_own_scope(dialect):
    sql = "select * from (with claims as (select 1 as a) select a from claims) as ours, claims"
    assert dialects.transpile(sql, dialect).upper().startswith("SELECT")
