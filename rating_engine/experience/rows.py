"""Binds [policies] and [claims] to their sources, with the rules that a row must pass."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

from rating_engine.engines.sources import ROW_ID, Bound, Source
from rating_engine.engines.sql import Sql, fragment, quoted
from rating_engine.experience import earning
from rating_engine.experience.levels import is_categorical
from rating_engine.job import Job
from rating_engine.spec.experience import ClaimsSpec, CostsSpec, PoliciesSpec
from rating_engine.spec.pricing import CoverageSpec

_ORDINARY_NUMBERS = ("integer", "number")


@dataclass
class Rows:
    """A source and what the spec reads from it."""

    source: Source
    # The columns that find a row again, as the source spells them.
    id: list[str]
    # What a policy and its claims are matched on: the id, and the period if claims have one.
    keys: list[Sql] = field(default_factory=list)
    columns: dict[str, Sql | float | None] = field(default_factory=dict)
    # For each reason to reject a row, what a row that is used satisfies. The first failure counts.
    rules: dict[str, Sql] = field(default_factory=dict)
    # How many of the rules, from the first, say which rows the user meant to give us.
    scope: int = 0
    # Whether the source has the columns that `earning` adds.
    is_dated: bool = False
    # The premium as read. Dates earn only part of it.
    written_premium: Sql | None = None

    def number(self, text: str | None, key: str) -> Sql | None:
        return None if text is None else self.source.read(text, key, "number")

    def condition(self, text: str | None, key: str) -> Sql | None:
        return None if text is None else self.source.read(text, key, "boolean")

    def require(self, reason: str, check: str, *values: object) -> None:
        """Reject the rows that fail a macro of sql/macros/checks.sql."""
        self.rules[reason] = fragment(f"checks.{check}", *values)


@dataclass(frozen=True)
class Measures:
    """Where the claims of one coverage, or of the whole experience, are found."""

    holds: Sql | None
    # Over the policies' source. With no `count`, the rows of [claims] are counted.
    count: Sql | None
    amount: Sql | None
    # Which rows of [claims] are meant. None when its costs are not used.
    claims: Sql | Literal[True] | None

    @property
    def has_counts(self) -> bool:
        return bool(self.count or self.claims)

    @property
    def has_costs(self) -> bool:
        return bool(self.amount or self.claims)

    def held_by(self, holds: Sql | None) -> Self:
        return replace(self, holds=holds)


def missing_factor(name: str) -> str:
    return f"factor {name} is missing"


def bind_policies(job: Job, spec: PoliciesSpec) -> tuple[Rows, dict[str, Bound]]:
    """The policies, and the raw value of each factor."""
    source = job.source("policies") if spec.id else job.source("policies").numbered()
    rows = Rows(source, [source.column(name, "policies.id") for name in spec.id or [ROW_ID]])
    if spec.start:
        source = rows.source = earning.earn(job, spec, source)
        rows.is_dated = True
    _apply_own_rules(rows, "policies", spec)
    for name in rows.id if spec.id else ():
        rows.require(f"{name} is missing", "present", quoted(name), source.columns[name])
    if rows.is_dated:
        rows.rules |= {why: fragment("earning.is_not", why) for why in earning.FAULTS.values()}
    rows.scope = len(rows.rules)
    period = source.bind(spec.period, "policies.period") if spec.period else None
    exposure = rows.number(spec.exposure, "policies.exposure")
    rows.written_premium = rows.number(spec.premium, "policies.premium")
    rows.columns = {
        "period": fragment("values.as_code", period.sql, period.kind) if period else None,
        "exposure": exposure or 1.0,
        "premium": rows.written_premium,
        "sum_insured": rows.number(spec.sum_insured, "policies.sum_insured"),
    }
    if rows.is_dated:
        rows.columns["exposure"] = quoted(earning.EARNED_EXPOSURE)
        rows.columns["premium"] = earning.earned_premium(rows.written_premium)
    if exposure:
        rows.require("exposure is missing", "finite", exposure)
        rows.require("exposure is not positive", "positive", exposure)
    if period:
        rows.require("period is missing", "present", period.sql, period.kind)
    raw = {}
    for name, factor in job.spec.factors.items():
        text, key = factor.expr or name, f"factors.{name}"
        raw[name] = source.bind(text, key)
        reason = missing_factor(name)
        number = None if is_categorical(factor) else source.read(text, key, "number")
        if number and raw[name].kind != "integer":  # which is always finite
            rows.require(reason, "finite" if factor.missing is None else "finite_or_null", number)
        elif factor.missing is None:
            rows.require(reason, "present", raw[name].sql, raw[name].kind)
    return rows, raw


def bind_claims(job: Job, spec: ClaimsSpec, policies: Rows) -> Rows:
    """The claims. Also gives the policies the keys that match them."""
    source = job.source("claims")
    rows = Rows(source, [source.column(name, "claims.policy") for name in spec.policy])
    if len(rows.id) != len(policies.id):
        raise job.spec.error(
            f"claims.policy has {len(rows.id)} columns and policies.id has {len(policies.id)}. "
            "List the same ones in the same order."
        )
    for own, other in zip(rows.id, policies.id, strict=True):
        sides = [(rows, own), (policies, other)]
        as_numbers = all(side.source.columns[name] in _ORDINARY_NUMBERS for side, name in sides)
        for side, name in sides:
            code = fragment("values.as_code", quoted(name), side.source.columns[name])
            side.keys.append(quoted(name) if as_numbers else code)
    if spec.period:
        if not isinstance(policy_period := policies.columns["period"], Sql):
            raise job.spec.error("claims.period has no policies.period to match. Add it.")
        period = source.bind(spec.period, "claims.period")
        rows.keys.append(fragment("values.as_code", period.sql, period.kind))
        policies.keys.append(policy_period)
    _apply_own_rules(rows, "claims", spec)
    rows.scope = len(rows.rules)
    amount = source.read(spec.amount, "claims.amount", "number")
    rows.columns = {"claim_amount": amount}
    if spec.date:
        earning.attach(job, rows, policies, spec.date)
    rows.require("cost is missing", "finite", amount)
    match job.spec.costs.recoveries, job.spec.costs.nil_claims:
        case "reject", "reject":
            rows.require("cost is not positive", "positive", amount)
        case "reject", _:
            rows.require("cost is negative", "not_negative", amount)
        case _, "reject":
            rows.require("cost is zero", "not_zero", amount)
    return rows


def _apply_own_rules(rows: Rows, section: str, spec: PoliciesSpec | ClaimsSpec) -> None:
    if inside := rows.condition(spec.where, f"{section}.where"):
        rows.rules[f"outside {section}.where"] = inside
    for reason, text in spec.reject.items():
        rows.require(reason, "not_true", rows.condition(text, f"{section}.reject.{reason}"))


def bind_measures(
    job: Job, spec: PoliciesSpec, policies: Rows, claims: Rows | None
) -> Mapping[str | None, Measures]:
    """The measures of each coverage that has its own, and of the whole experience under None."""
    count = policies.number(spec.claim_count, "policies.claim_count")
    amount = policies.number(spec.claim_amount, "policies.claim_amount")
    if amount and claims:
        raise job.spec.error("policies.claim_amount and [claims] both give the cost. Keep one.")
    whole = Measures(None, count, amount, True if claims else None)
    _require_sound(policies, whole, job.spec.costs, "")
    own = {
        name: _coverage_measures(job, name, coverage, whole, policies, claims)
        for name, coverage in job.spec.coverages.items()
        if coverage.has_own_experience
    }
    if not (whole.has_counts or whole.has_costs):
        counts = [(part.holds, part.count) for part in own.values() if part.count]
        amounts = [(part.holds, part.amount) for part in own.values() if part.amount]
        totals = [
            fragment("rows.total_held", parts) if parts else None for parts in (counts, amounts)
        ]
        whole = Measures(None, totals[0], totals[1], None)
    return {None: whole} | own


def _coverage_measures(
    job: Job, name: str, spec: CoverageSpec, whole: Measures, policies: Rows, claims: Rows | None
) -> Measures:
    key = f"coverages.{name}"
    holds = policies.condition(spec.holds, f"{key}.holds")
    if not (spec.claims or spec.claim_count or spec.claim_amount):
        return whole.held_by(holds)
    if spec.claims and not claims:
        raise job.spec.error(
            f"{key}.claims chooses rows of [claims], which the spec lacks. Add it."
        )
    if spec.claims and spec.claim_amount:
        raise job.spec.error(f"{key}.claims and claim_amount both give the cost. Keep one.")
    chosen = claims.condition(spec.claims, f"{key}.claims") if claims else None
    count = policies.number(spec.claim_count, f"{key}.claim_count")
    amount = policies.number(spec.claim_amount, f"{key}.claim_amount")
    measures = Measures(holds, count, amount, None if amount else chosen or whole.claims)
    _require_sound(policies, measures, job.spec.costs, f" for {name}")
    return measures


def _require_sound(rows: Rows, measures: Measures, costs: CostsSpec, suffix: str) -> None:
    holds, count, amount = measures.holds, measures.count, measures.amount
    credits = costs.recoveries == "credit"
    has_claim = "gross_cost_has_claim" if credits else "cost_has_claim"
    checks = [
        (count, "claim count is missing", "finite", [count]),
        (count, "claim count is negative", "not_negative", [count]),
        (amount, "cost is not a number", "finite_or_null", [amount]),
        (None if credits else amount, "cost is negative", "not_negative", [amount]),
        (count and amount, "cost has no claim", has_claim, [amount, count]),
    ]
    for applies, reason, check, values in checks:
        if applies:
            rows.require(reason + suffix, "if_held", holds, fragment(f"checks.{check}", *values))
