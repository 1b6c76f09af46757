"""The keys at the top of the spec, which say where the work runs."""

import re
from typing import Any, Self

from pydantic import Field, PrivateAttr, field_validator, model_validator

from rating_engine.spec.section import Number, Section, Text

_RESERVED_SCHEMAS = {"information_schema", "memory", "pg_catalog", "system", "temp"}
_POSTGRES = ("postgresql://", "postgres://")
# The settings whose values Spark itself hides.
_SECRET = re.compile(r"secret|password|token|access\.?key|account\.key", re.IGNORECASE)


class SparkSpec(Section):
    """[spark]. With neither `master` nor `remote`, the session is the one already running."""

    master: Text | None = None
    remote: Text | None = None
    settings: dict[str, Text] = Field(default_factory=dict)

    @model_validator(mode="after")
    def _one_place_and_no_secrets(self) -> Self:
        if self.master and self.remote:
            raise ValueError("has both master and remote. Keep one")
        if self.remote and not self.remote.startswith("sc://"):
            raise ValueError('needs a remote such as "sc://host:15002"')
        if self.remote and _SECRET.search(self.remote.partition(";")[2]):
            raise ValueError(
                "has a secret in remote. Remove it, and set SPARK_CONNECT_AUTHENTICATE_TOKEN"
            )
        for setting in filter(_SECRET.search, self.settings):
            raise ValueError(f"has a secret in {setting}. Move it to spark-defaults.conf")
        return self

    @field_validator("settings", mode="before")
    @classmethod
    def _dotted(cls, settings: object) -> object:
        """TOML reads a name with dots and no quotes as tables within tables."""
        while isinstance(settings, dict) and any(isinstance(v, dict) for v in settings.values()):
            nested = {k: v if isinstance(v, dict) else {"": v} for k, v in settings.items()}
            settings = {
                f"{outer}.{inner}".rstrip("."): value
                for outer, table in nested.items()
                for inner, value in table.items()
            }
        return settings


class ConnectionKeys(Section):
    warehouse: Text | None = None
    spark: SparkSpec | None = None
    schema_name: str = Field(default="rating", alias="schema")
    wait: Number = Field(default=10, ge=0)
    threads: int | None = Field(default=None, strict=True, ge=1, le=4096)
    memory_limit: Text | None = None
    spill_folder: Text | None = None

    # A Spark session that was handed to Project.
    _spark_session: Any = PrivateAttr(None)

    @property
    def on_postgres(self) -> bool:
        return bool(self.warehouse and self.warehouse.startswith(_POSTGRES))

    @property
    def on_spark(self) -> bool:
        return self.spark is not None or self._spark_session is not None

    @field_validator("warehouse")
    @classmethod
    def _a_file_or_a_server(cls, place: str | None) -> str | None:
        if place and re.search(r"://[^@/]*:[^?]*@|password\s*=", place, re.IGNORECASE):
            raise ValueError(
                "holds a password. Remove it, and put it in PGPASSWORD or in ~/.pgpass"
            )
        if place and "://" in place and not place.startswith(_POSTGRES):
            raise ValueError('must be a DuckDB file or "postgresql://user@host/database"')
        return place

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
