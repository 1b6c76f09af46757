"""The measures of a comparison, each a query over the rows that every candidate prices."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from rating_engine.comparison.contest import Contest
from rating_engine.comparison.scoring import Scored
from rating_engine.engines.base import Engine, Row
from rating_engine.engines.sql import Sql, subquery
from rating_engine.experience.factors import natural_order

_DEVIANCES = {"frequency": "poisson", "occurrence": "bernoulli", "pure_premium": "tweedie"}


@dataclass(frozen=True)
class Measures:
    engine: Engine
    contest: Contest
    scored: Scored

    @property
    def family(self) -> str:
        """One deviance for all, whatever each was fitted by."""
        return _DEVIANCES.get(self.contest.response, "gamma")

    @property
    def names(self) -> list[str]:
        return [candidate.name for candidate in self.contest.candidates]

    @cached_property
    def _common(self) -> Sql:
        return subquery(
            "comparison/common",
            scored=self.scored.table,
            candidates=len(self.names),
            family=self.family,
            power=self.contest.section.power,
        )

    def _query(self, template: str, **context: Any) -> list[Row]:
        return self.engine.rows(
            f"comparison/{template}",
            rows=self._common,
            candidates=len(self.names),
            factors=len(self.scored.factors),
            **context,
        )

    def _each(self, row: Row) -> Iterator[Row]:
        """A row with the columns x_0, x_1... as one row for each candidate, with the column x."""
        shared = {key: value for key, value in row.items() if not key[-1].isdigit()}
        for i, name in enumerate(self.names):
            own = {k.removesuffix(f"_{i}"): v for k, v in row.items() if k.endswith(f"_{i}")}
            yield {"candidate": name, **shared, **own}

    def unpriced(self) -> list[Row]:
        """For each candidate, the test rows that it has no prediction for."""
        (row,) = self._query("unpriced", scored=self.scored.table)
        return list(self._each(row))

    def errors(self, *, by_period: bool) -> list[Row]:
        found = self._query("errors", by_period=by_period)
        found.sort(key=lambda row: (row["sample"] == "test", natural_order(row["period"] or "")))
        return [own for row in found for own in self._each(row)]

    def gaps(self, winner: int) -> list[Row]:
        (row,) = self._query("gaps", winner=winner)
        return list(self._each(row))

    def lift(self, candidate: int, against: int | None = None) -> list[Row]:
        """Bins of equal weight, in order of a prediction, or of its ratio to another."""
        bins = self.contest.section.bins
        found = self._query("lift", candidate=candidate, against=against, bins=bins)
        return [{"candidate": self.names[candidate], **row} for row in found]

    def balance(self) -> list[Row]:
        factors = self.scored.factors
        found = self._query("balance") if factors else []
        rows: list[Row] = []
        for row in sorted(found, key=lambda row: (row["factor"], row["code"])):
            factor = factors[row.pop("factor")]
            level = factor.levels[row.pop("code")]
            rows += self._each({**row, "factor": factor.name, "level": level})
        return rows


def ranks(scores: list[float]) -> list[int]:
    """From 1, the least first. Scores that differ only by rounding share a rank."""
    return [
        1 + sum(other < own and not math.isclose(other, own, rel_tol=1e-9) for other in scores)
        for own in scores
    ]
