"""[policies], [claims] and [tables]."""

from pydantic import Field

from rating_engine.spec.files import RequiredSourceSpec
from rating_engine.spec.section import Number, Section, Text, Texts


class PoliciesSpec(RequiredSourceSpec):
    id: Texts = Field(default_factory=list)
    exposure: Text | None = None
    claim_count: Text | None = None
    claim_amount: Text | None = None
    period: Text | None = None
    premium: Text | None = None
    sum_insured: Text | None = None
    where: Text | None = None
    reject: dict[str, Text] = Field(default_factory=dict)


class ClaimsSpec(RequiredSourceSpec):
    policy: Texts
    amount: Text
    period: Text | None = None
    where: Text | None = None
    reject: dict[str, Text] = Field(default_factory=dict)


class TablesSpec(Section):
    two_way: list[Text] | None = None
    confidence: Number = Field(default=0.95, gt=0, lt=1)
