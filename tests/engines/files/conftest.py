from contextlib import ExitStack, closing

import pytest

from rating_engine.engines.duckdb import DuckDB
from rating_engine.engines.sources import open_source
from rating_engine.spec.loading import load


class Opened:
    """A file as the stages see it."""

    def __init__(self, source):
        self.source = source

    def values(self, column, want="raw"):
        sql = self.source.bind(column, "policies.key", want).sql
        rows = self.source.engine.execute(f"select {sql} as x from {self.source.relation}")
        return [row["x"] for row in rows]

    def table(self):
        """Each column's kind and values."""
        return {
            name.lower(): (kind, self.values(name)) for name, kind in self.source.columns.items()
        }


@pytest.fixture
def opened(tmp_path):
    """Opens some content, inside a transaction as a job does. `keys` are lines of [policies]."""
    with ExitStack() as stack:

        def open_(content, keys="", file="policies.csv"):
            stack.close()
            if content is not None:
                data = content if isinstance(content, bytes) else content.encode()
                (tmp_path / file).write_bytes(data)
            (tmp_path / "motor.toml").write_text(f"[policies]\nfile = '{file}'\n{keys}", "utf-8")
            spec = load(tmp_path / "motor.toml")
            engine = stack.enter_context(closing(DuckDB(spec)))
            stack.enter_context(engine.transaction())
            return Opened(open_source(engine, "policies", spec.policies))

        yield open_
