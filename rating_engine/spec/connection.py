"""The keys at the top of the spec, which say where the work runs."""

import re

from pydantic import Field, field_validator

from rating_engine.spec.section import Number, Section, Text

_RESERVED_SCHEMAS = {"information_schema", "memory", "pg_catalog", "system", "temp"}


class ConnectionKeys(Section):
    warehouse: Text | None = None
    schema_name: str = Field("rating", alias="schema")
    wait: Number = Field(10, ge=0)
    threads: int | None = Field(None, ge=1, le=4096)
    memory_limit: Text | None = None
    spill_folder: Text | None = None

    @field_validator("schema_name")
    @classmethod
    def _plain_name(cls, name: str) -> str:
        if not re.fullmatch(r"[a-z][a-z0-9_]{0,62}", name) or name in _RESERVED_SCHEMAS:
            raise ValueError(
                "must be a name of its own in lower-case letters, digits and underscores, "
                'such as "rating"'
            )
        return name

    @field_validator("memory_limit")
    @classmethod
    def _a_size(cls, size: str | None) -> str | None:
        if size and not re.fullmatch(r"\d+(\.\d+)? ?[KMGT]i?B", size, re.IGNORECASE):
            raise ValueError('must be a size with its unit, such as "4GB"')
        return size
