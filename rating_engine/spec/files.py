"""Where rows come from."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from rating_engine.spec.section import Section, Text, Texts


def _not_empty(values: object) -> object:
    """An empty cell is always missing, so listing it changes nothing."""
    return [value for value in values if value != ""] if isinstance(values, list) else values


class FileKeys(Section):
    """How a CSV file or a workbook is written, where the file itself does not tell."""

    sheet: Text | None = None
    encoding: Text | None = None
    separator: Text | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    header_line: int | None = Field(default=None, ge=1, strict=True)
    footer_rows: int | None = Field(default=None, ge=0, le=1000, strict=True)
    missing_values: Annotated[Texts, BeforeValidator(_not_empty)] | None = None
    text_columns: Texts = Field(default_factory=list)

    @field_validator("encoding")
    @classmethod
    def _a_known_encoding(cls, name: str | None) -> str | None:
        try:
            "a".encode(name or "utf-8")
        except (LookupError, ValueError):
            raise ValueError(
                'is not an encoding. Use a name such as "utf-8", "windows-1252" or "cp850"'
            ) from None
        return name

    @field_validator("separator")
    @classmethod
    def _one_character(cls, separator: str | None) -> str | None:
        if separator in ("tab", "\\t"):
            return "\t"
        if separator and (len(separator) > 1 or separator in '"\r\n\0'):
            raise ValueError('must be one character other than a quote, such as ";" or "\\t"')
        return separator


class SourceSpec(FileKeys):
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
        if not self.file and (keys := self.model_fields_set & set(FileKeys.model_fields)):
            raise ValueError(
                f"has {min(keys)}, which says how to read a file, and no file. Remove it"
            )
        return self


class RequiredSourceSpec(SourceSpec):
    @model_validator(mode="after")
    def _some_source(self) -> Self:
        if not self.has_source:
            raise ValueError('needs a source. Add file = "...", table = "..." or query = "..."')
        return self
