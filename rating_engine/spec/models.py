"""[models.NAME]."""

from collections.abc import Sequence
from itertools import combinations
from typing import Literal, Self

from pydantic import Field, model_validator

from rating_engine.spec.glm import GlmKeys
from rating_engine.spec.judgement import JudgementKeys
from rating_engine.spec.methods import MethodKeys
from rating_engine.spec.section import Number, Text, Texts
from rating_engine.spec.trend import TrendKeys

Response = Literal["frequency", "occurrence", "severity", "pure_premium", "damage_ratio"]
Term = tuple[str, ...]

MOST_FACTORS_IN_A_TERM = 10
# The responses that no cost enters, and those that no number of claims does.
COUNT_RESPONSES = ("frequency", "occurrence")
_SIZE_RESPONSES = ("severity", "damage_ratio")


def counts_and_costs(responses: Sequence[str]) -> tuple[int, int]:
    """How many of them hold a number of claims, and how many a cost. A pure premium holds both."""
    return (
        sum(response not in _SIZE_RESPONSES for response in responses),
        sum(response not in COUNT_RESPONSES for response in responses),
    )


def split_term(text: str) -> Term:
    """The factors of "a:b"."""
    return tuple(dict.fromkeys(name.strip() for name in text.split(":")))


def with_margins(terms: list[Term]) -> list[Term]:
    """Each term once with all its margins, lower orders first."""
    found: dict[frozenset[str], Term] = {}
    for term in terms:
        for order in range(1, len(term) + 1):
            for margin in combinations(term, order):
                found.setdefault(frozenset(margin), margin)
    return sorted(found.values(), key=len)


class ModelSpec(GlmKeys, JudgementKeys, MethodKeys, TrendKeys):
    response: Response
    terms: Texts = Field(default_factory=list)
    where: Text | None = None
    price_outside: bool | None = None
    coverage: Text | None = None
    floor: Number | None = Field(default=None, gt=0)

    @property
    def all_terms(self) -> list[Term]:
        return with_margins([split_term(term) for term in self.terms])

    @property
    def factor_names(self) -> list[str]:
        return list(dict.fromkeys(name for term in self.terms for name in split_term(term)))

    @model_validator(mode="after")
    def _terms_of_bounded_order(self) -> Self:
        if any(len(split_term(term)) > MOST_FACTORS_IN_A_TERM for term in self.terms):
            raise ValueError(f"crosses more than {MOST_FACTORS_IN_A_TERM} factors. Cross fewer")
        return self

    @model_validator(mode="after")
    def _keys_of_its_method(self) -> Self:
        self.check_method(self.response, self.all_terms)
        self.check_trend(self.trend, self.inflation)
        return self
