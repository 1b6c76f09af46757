"""What commands return: rows read from the public views, with the warnings raised on the way."""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd


@dataclass(repr=False)
class Result:
    """Named tables, each a pandas frame: `result.one_way` or `result["one_way"]`."""

    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    message: str = ""
    warnings: list[str] = field(default_factory=list)
    # The views behind its charts, where those are not its tables.
    _charted: dict[str, pd.DataFrame] | None = None

    def __getitem__(self, name: str) -> pd.DataFrame:
        return self.tables[name]

    def __getattr__(self, name: str) -> pd.DataFrame:
        tables = self.__dict__.get("tables", {})
        if name not in tables:
            raise AttributeError(f'This result has no "{name}". It has: {", ".join(tables)}.')
        return tables[name]

    def __repr__(self) -> str:
        tables = [f"{name}\n{table}" for name, table in self.tables.items()]
        warnings = [f"Warning: {warning}" for warning in self.warnings]
        return "\n\n".join(filter(None, [self.message, *tables, *warnings]))

    def _repr_html_(self) -> str:
        from rating_engine.report import notebook

        return notebook.show(self.message, self.tables, self.warnings)

    def charts(self) -> dict[str, Any]:
        """The report's charts of these tables, as plotly figures under their titles."""
        from rating_engine.report import contents

        return contents.figures(self._charted or self.tables)


@dataclass(frozen=True)
class Quote:
    """The price of one risk. With no price, `reason` says why."""

    version: int | None
    pure_premium: float | None
    premium: Decimal | None
    reason: str | None
    steps: list[dict[str, Any]]
    warnings: list[str] = field(default_factory=list)

    @property
    def message(self) -> str:
        rates = "the draft" if self.version is None else f"version {self.version}"
        if self.reason:
            return f"There is no price from {rates}: {self.reason}."
        return f"The premium is {self.premium:,}, from {rates}."

    def _repr_html_(self) -> str:
        import pandas as pd

        from rating_engine.report import notebook

        return notebook.show(self.message, {"steps": pd.DataFrame(self.steps)}, self.warnings)
