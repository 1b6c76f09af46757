"""Everything that decides a price. The draft and each version keep one as a JSON document."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from rating_engine.engines.sources import Kind
from rating_engine.spec import Spec
from rating_engine.tariff.rates import RateModel


@dataclass(frozen=True)
class Coverage:
    """The pure premium is the product of `models`. `adjustments` multiply the loaded premium."""

    models: Sequence[str]
    adjustments: Sequence[str] = ()
    holds: str | None = None
    # An expression that multiplies the pure premium, when the models are per unit insured.
    sum_insured: str | None = None
    fixed_expense: float = 0.0
    variable_expense: float = 0.0
    profit: float = 0.0
    minimum_premium: float = 0.0
    tax: float = 0.0
    refer: Mapping[str, str] = field(default_factory=dict)

    @property
    def rate_tables(self) -> list[str]:
        return [*self.models, *self.adjustments]


@dataclass(frozen=True)
class Term:
    """How long a policy runs: `years`, or from `start` to `end`, or else one year."""

    years: str | None = None
    start: str | None = None
    end: str | None = None
    end_is_covered: bool = False


def book_term(spec: Spec) -> Term:
    book = spec.book
    return Term(book.term, book.start if book.end else None, book.end, book.end_is_covered)


@dataclass(frozen=True)
class Caps:
    """How far a renewal may move from its `previous` premium."""

    previous: str
    renewal: str | None = None
    max_rise: float | None = None
    max_fall: float | None = None


@dataclass(frozen=True)
class Tariff:
    models: Mapping[str, RateModel]
    coverages: Mapping[str, Coverage]
    refer: Mapping[str, str] = field(default_factory=dict)
    term: Term = Term()
    caps: Caps | None = None
    round_to: float = 0.01
    # Multiplies every pure premium on its way to the price, so that the book meets a target.
    base_adjustment: float = 1.0
    # The columns that the tariff reads, with the kind that each had when it was drafted.
    columns: Mapping[str, Kind] = field(default_factory=dict)

    def expressions(self) -> list[str]:
        """Every column or expression that it reads from a policy."""
        found = [*self.refer.values(), self.term.years, self.term.start, self.term.end]
        found += [self.caps.previous, self.caps.renewal] if self.caps else []
        for coverage in self.coverages.values():
            found += [coverage.holds, coverage.sum_insured, *coverage.refer.values()]
        for model in self.models.values():
            found += [model.segment, *(factor.expr for factor in model.factors.values())]
        return list(filter(None, found))

    @property
    def used_models(self) -> list[str]:
        """The rate tables that some coverage multiplies by."""
        return list(dict.fromkeys(name for c in self.coverages.values() for name in c.rate_tables))

    @property
    def decimals(self) -> int:
        return 2 if round(self.round_to, 2) == self.round_to else 4
