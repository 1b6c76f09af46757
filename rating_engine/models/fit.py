"""What every method returns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from rating_engine.engines.base import Row
from rating_engine.tariff.rates import RateModel

if TYPE_CHECKING:
    import pandas as pd

    from rating_engine.models.glm.aggregating import Aggregate
    from rating_engine.models.glm.method import Fitted


@dataclass(frozen=True)
class Fit:
    """A fitted model. Making one writes nothing, so that it can be done on any rows."""

    rates: RateModel
    # Columns of the view `models`. `converged` must be among them.
    summary: Row
    # Rows of the view `coefficients`.
    coefficients: Sequence[Row]
    warnings: Sequence[str] = ()
    # Rows for other tables that have a `model` column. Each is listed in `fitting.MODEL_TABLES`.
    tables: Mapping[str, Sequence[Row] | pd.DataFrame] = field(default_factory=dict)
    # Where a trend has carried `rates` forward: the rates as fitted, which predict the experience.
    untrended: RateModel | None = None
    # Where control terms have been taken out of `rates`: the rates with them, before any trend.
    controlled: RateModel | None = None
    # A GLM's cells and its state on them, from which its diagnostics start.
    glm: tuple[Aggregate, Fitted] | None = None
