"""Measures of a scale: how fair it is, whether it pays, and how soon it settles."""

from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from rating_engine import limits
from rating_engine.bonus_malus import chain
from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.portfolio import Portfolio

_SETTLED_WITHIN = 0.01
_LOG_STEP = 1e-5


@dataclass(frozen=True)
class Comparison:
    portfolio: Portfolio

    def measures(self, scale: Floats) -> dict[str, Any]:
        portfolio, structure = self.portfolio, self.portfolio.structure
        errors = portfolio.stationary @ scale - structure.targets
        # Of the premium that a policy pays in a year, where `errors` is of its long-run mean.
        squares = portfolio.stationary * (scale - structure.targets[:, None]) ** 2
        mean, spread = float(portfolio.shares @ scale), float(np.ptp(scale))
        entry = float(scale[portfolio.rules.entry])
        is_flat = spread <= 1e-12 * mean
        return {
            "weighted_error": float(structure.weights @ np.abs(errors)),
            "squared_error": float(structure.weights @ squares.sum(axis=1)),
            "balance": float(portfolio.income @ scale) / structure.mean,
            "efficiency": float(structure.weights @ self.efficiency(scale)),
            "rsal": None if is_flat else (mean - float(scale.min())) / spread,
            "years_to_settle": self.years_to_settle(scale),
            "mean_premium": mean,
            "mean_percent_of_entry": 100 * mean / entry if entry else None,
        }

    def error_curve(self, scale: Floats) -> dict[str, Floats]:
        structure = self.portfolio.structure
        return {
            "frequency": structure.mean * structure.effects,
            "weight": structure.effect_weights,
            "mean_premium": structure.by_effect(self.portfolio.stationary @ scale),
            "efficiency": structure.by_effect(self.efficiency(scale)),
        }

    def efficiency(self, scale: Floats) -> Floats:
        """Loimaranta's d ln(mean premium) / d ln(frequency) at each point. The ideal is 1."""
        premiums = self.portfolio.stationary @ scale
        slopes = self._slopes @ (scale - scale.min())
        return np.asarray(slopes / np.maximum(premiums, 1e-300))

    def years_to_settle(self, scale: Floats) -> int | None:
        """After this many years, an entrant's mean premium stays within 1% of its long run."""
        final = self.portfolio.shares @ scale
        away = np.flatnonzero(np.abs(self._entrants @ scale - final) > _SETTLED_WITHIN * final)
        if not len(away):
            return 0
        # A cycle can pass through its average in the very last year.
        is_settled = away[-1] + self.portfolio.rules.period < len(self._entrants)
        return int(away[-1]) + 1 if is_settled else None

    @cached_property
    def _slopes(self) -> Floats:
        rules, frequencies = self.portfolio.rules, self.portfolio.structure.frequencies
        up, down = (chain.stationary(rules, frequencies * np.exp(s * _LOG_STEP)) for s in (1, -1))
        return (up - down) / (2 * _LOG_STEP)

    @cached_property
    def _entrants(self) -> Floats:
        """The shares of a closed cohort, by year and class."""
        years = self.portfolio.years(self.portfolio.entrants())
        books = islice(years, limits.BONUS_MALUS_YEARS + 1)
        return np.array([book.sum(axis=0) for _, book in books])
