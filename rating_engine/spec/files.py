"""Where rows come from."""

from typing import Self

from pydantic import model_validator

from rating_engine.spec.section import Section, Text


class SourceSpec(Section):
    """A file, a table or a query."""

    file: Text | None = None
    table: Text | None = None
    query: Text | None = None

    @property
    def has_source(self) -> bool:
        return bool(self.file or self.table or self.query)

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if sum(map(bool, (self.file, self.table, self.query))) > 1:
            raise ValueError("names more than one of file, table and query. Keep one")
        return self


class RequiredSourceSpec(SourceSpec):
    @model_validator(mode="after")
    def _some_source(self) -> Self:
        if not self.has_source:
            raise ValueError('needs a source. Add file = "...", table = "..." or query = "..."')
        return self
