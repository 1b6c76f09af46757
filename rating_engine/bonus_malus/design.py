"""Everything that is worked out for one system, as the columns of its tables."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from rating_engine.bonus_malus import chain
from rating_engine.bonus_malus.chain import Floats
from rating_engine.bonus_malus.comparison import Comparison
from rating_engine.bonus_malus.goal import goal_scale
from rating_engine.bonus_malus.portfolio import Portfolio
from rating_engine.spec.bonus_malus import BonusMalusSpec

# Some rows of a table: each value is a column, or one value for the whole column.
Block = dict[str, Any]

_OUT_OF_BALANCE = 0.2


@dataclass(frozen=True)
class Design:
    section: BonusMalusSpec
    portfolio: Portfolio
    book_shares: Floats | None = None

    @cached_property
    def scales(self) -> dict[str, Floats]:
        """Premiums in units of the mean claim, by method."""
        portfolio, scales = self.portfolio, {"bayes": self.portfolio.bayes}
        if self.section.goal:
            scales["goal"] = goal_scale(portfolio, self.section.goal)
        for name, given in self.section.scales.items():
            scale = np.array(given.premiums or given.relativities)
            scales[name] = scale if given.premiums else portfolio.balanced(scale)
        return scales

    def blocks(self) -> Iterator[tuple[str, Block]]:
        """Each with the end of its table's name."""
        rules, structure = self.portfolio.rules, self.portfolio.structure
        comparison = Comparison(self.portfolio)
        compared = {**self.scales, "flat": np.full(rules.classes, structure.mean)}
        for method, scale in self.scales.items():
            yield "scales", {"method": method, **self._scale(scale)}
        for method, scale in compared.items():
            yield "comparison", {"method": [method], **comparison.measures(scale)}
            yield "errors", {"method": method, **comparison.error_curve(scale)}
        yield "transitions", self._transitions()
        yield from self._projection(compared)

    def summary(self) -> Block:
        rules, structure = self.portfolio.rules, self.portfolio.structure
        return {
            "classes": rules.classes,
            "entry": self.section.entry,
            "best_class": int(rules.best_first[0]) + rules.first,
            "structure": "gamma" if structure.shape else "weights",
            "model": self.section.structure.model,
            "mean_frequency": structure.mean,
            "effect_variance": float(structure.effect_weights @ (structure.effects - 1) ** 2),
            "shape": structure.shape,
        }

    def warnings(self) -> list[str]:
        rules, warnings = self.portfolio.rules, self.portfolio.rules.warnings()
        if (weights := self.section.structure.weights) and abs(sum(weights) - 1) > 1e-9:
            warnings.append(f"the weights sum to {sum(weights):.10g}, and are scaled to sum to 1.")
        for method, scale in self.scales.items():
            ordered = scale[rules.best_first]
            if len(cheaper := rules.best_first[1:][ordered[1:] < ordered[:-1] * (1 - 1e-6)]):
                fix = "Check its order." if method in self.section.scales else "Use goal.order."
                warnings.append(
                    f"the {method} scale charges less in {rules.name(np.sort(cheaper))} than in "
                    f"the next better class. {fix}"
                )
            if len(free := np.flatnonzero(scale == 0)):
                warnings.append(
                    f"the {method} scale charges nothing in {rules.name(free)}, so it cannot be "
                    "a price. Bound it with goal.max_ratio or goal.max_spread_ratio."
                )
            balance = self.portfolio.income @ scale / self.portfolio.structure.mean
            if method != "bayes" and abs(balance - 1) > _OUT_OF_BALANCE:
                warnings.append(
                    f"the {method} scale collects {balance:.3g} times the claims. Check its "
                    "units: premiums are in mean claims, like a frequency."
                )
        return warnings

    def _scale(self, scale: Floats) -> Block:
        entry = scale[self.portfolio.rules.entry]
        return {
            "class": self.section.numbers,
            "share": self.portfolio.shares,
            "book_share": self.book_shares,
            "premium": scale,
            "relativity": scale / self.portfolio.structure.mean,
            "percent_of_entry": 100 * scale / entry if entry else None,
        }

    def _transitions(self) -> Block:
        rules, structure = self.portfolio.rules, self.portfolio.structure
        claims: dict[tuple[int, int], list[int]] = {}
        for origin, targets in enumerate(rules.moves.tolist()):
            for count, target in enumerate(targets):
                claims.setdefault((origin, target), []).append(count)
        moves = tuple(np.array(list(claims)).T)
        mixed = chain.mixed_matrix(rules, structure.frequencies, self.portfolio.mix)
        (at_mean,) = chain.transition_matrices(rules, np.array([structure.mean]))
        return {
            "class": moves[0] + rules.first,
            "next_class": moves[1] + rules.first,
            "claims": [_counts_text(counts, rules.moves.shape[1]) for counts in claims.values()],
            "probability": mixed[moves],
            "probability_at_mean": at_mean[moves],
        }

    def _projection(self, scales: dict[str, Floats]) -> Iterator[tuple[str, Block]]:
        portfolio, plan = self.portfolio, self.section.projection
        start = portfolio.entrants()
        if plan.start == "book" and self.book_shares is not None:
            start = portfolio.book_with(self.book_shares)
        years = portfolio.years(start, lapse=np.array(plan.lapse), new_business=plan.new_business)
        sizes, shares, claims, charged = [], [], [], []
        for size, book in islice(years, plan.years + 1):
            sizes.append(size)
            shares.append(book.sum(axis=0))
            claims.append(portfolio.structure.frequencies @ book.sum(axis=1))
            charged.append(portfolio.structure.loads @ book)
        year, number = np.meshgrid(range(len(sizes)), self.section.numbers, indexing="ij")
        yield (
            "projection",
            {"year": year.ravel(), "class": number.ravel(), "share": np.ravel(shares)},
        )
        drift = {"year": range(len(sizes)), "book_size": sizes, "mean_frequency": claims}
        for method, scale in scales.items():
            yield "drift", {"method": method, "mean_premium": np.array(charged) @ scale, **drift}


def _counts_text(counts: list[int], width: int) -> str:
    """Such as "0, 3+". The last column of the rules is for that many claims or more."""
    more = width
    while more - 1 in counts:
        more -= 1
    return ", ".join([*(str(n) for n in counts if n < more), *[f"{more}+"] * (more < width)])
