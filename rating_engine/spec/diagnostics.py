"""[diagnostics]."""

from pydantic import Field

from rating_engine import limits
from rating_engine.spec.section import Section, Seed, Texts


class DiagnosticsSpec(Section):
    models: Texts | None = None
    cells: int = Field(default=100_000, strict=True, ge=1)
    envelope: int = Field(default=0, strict=True, ge=0, le=limits.SIMULATIONS)
    seed: Seed = 1
    refit: bool = False
    stability: bool | None = None
