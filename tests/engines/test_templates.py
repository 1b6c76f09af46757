"""Every template is rendered by a parity case, and translates for PostgreSQL and for Spark."""

import jinja2
import pytest
import sqlglot
from sqlglot import exp

from rating_engine.engines import dialects, files
from rating_engine.resources import ROOT
from tests.engines.cases import CASES
from tests.engines.parity import perform

# These run on one engine only, or hold macros.
NOT_PORTABLE = (
    *("engines/duckdb/", "engines/postgres/", "engines/spark/"),
    *("files/", "starter/", "demo/", "macros/"),
    *("engines/drop_table", "tariff/axes", "tariff/grid"),
)
# These translate without complaint, and then fail on one of the engines.
MISSING_THERE = (exp.ArgMax, exp.ArgMin, exp.PercentileCont, exp.GenerateSeries, exp.Qualify)
# The engines' own functions that the dialects write, and that sqlglot has no node for.
UNKNOWN_TO_SQLGLOT = {
    "postgres": {"pg_typeof"},
    "spark": {"get", "make_date", "monotonically_increasing_id", "rint"},
}


@pytest.fixture(scope="module")
def seen(places):
    """Each template that the cases render on DuckDB, as it first came out."""
    statements, render, read = {}, jinja2.Template.render, files.read

    def noting_render(template, context):
        sql = render(template, context)
        statements.setdefault(template.name.removesuffix(".sql"), sql)
        return sql

    def unnoted_read(*arguments):
        with patch.context() as aside:  # files are read by DuckDB whatever the engine
            aside.setattr(jinja2.Template, "render", render)
            return read(*arguments)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jinja2.Template, "render", noting_render)
        patch.setattr(files, "read", unnoted_read)
        for case in CASES.values():
            perform(places, "duckdb", case)
    return statements


def portable_templates():
    paths = [*(ROOT / "sql").rglob("*.sql"), *(ROOT / "warehouse/views").glob("*.sql")]
    names = ("/".join(file.relative_to(ROOT).with_suffix("").parts[1:]) for file in paths)
    return {name for name in names if not name.startswith(NOT_PORTABLE)}


def test_every_template_is_in_the_parity_suite_and_translates(seen):
    statements = {name: seen[name].strip() for name in portable_templates() & set(seen)}
    for name, sql in sorted(statements.items()):
        if any(sql in outer and sql != outer for outer in statements.values()):
            continue  # translated as a part of that one
        for dialect in ("postgres", "spark"):
            tree = sqlglot.parse_one(dialects.transpile(sql, dialect), dialect=dialect)
            assert not tree.find(*MISSING_THERE), name
            assert not any(group.args.get("all") for group in tree.find_all(exp.Group)), name
            unknown = {function.name.lower() for function in tree.find_all(exp.Anonymous)}
            assert unknown <= UNKNOWN_TO_SQLGLOT[dialect], name
    missing = sorted(portable_templates() - set(seen))
    assert not missing, "Add a case that renders these to tests/engines/cases.py"
