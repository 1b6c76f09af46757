"""The experience as queries that later stages build on. Nothing here copies a row."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Self, TypeVar

from rating_engine import limits
from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.experience import levels
from rating_engine.experience.costs import Treatment, by_period
from rating_engine.experience.factors import Factor, as_code
from rating_engine.experience.rows import bind_claims, bind_measures, bind_policies, missing_factor
from rating_engine.job import Job

Extra = Mapping[str, Sql]
T = TypeVar("T")


class Experience:
    """The rows that pass every check.

    `policies` and `claims` return subqueries with the columns period, exposure, premium,
    sum_insured, claim_count, costed_claims (the claims behind claim_amount), claim_amount,
    factor_0, factor_1... (the codes of the factors asked for), and any `extra` expressions over
    `source`. claim_amount is the cost that [costs] makes of the one recorded.
    """

    def __init__(self, job: Job) -> None:
        if (policies := job.spec.policies) is None:
            raise job.spec.error("This command needs a [policies] section. Add one.")
        self.job, self.spec, self.engine = job, job.spec, job.engine
        self.policy_rows, self._raw = bind_policies(job, policies)
        claims = job.spec.claims
        self.claim_rows = bind_claims(job, claims, self.policy_rows) if claims else None
        self.measures = bind_measures(job, policies, self.policy_rows, self.claim_rows)
        self.source = self.policy_rows.source
        self.level_warnings: list[str] = []
        self._factors: dict[str, Factor] = {}
        # The declared factors whose every raw value is a member just as it is spelt.
        self._exact: list[Factor] = []
        # The expressions that a row is rejected for, unless they are finite numbers.
        self._finite = {
            self._raw[name].text
            for name, factor in job.spec.factors.items()
            if factor.missing is None and not levels.is_categorical(factor)
        }
        self._restrictions: list[Sql] = []
        # The restrictions on the rows that a quantile cap is learned from.
        self._training: tuple[Sql, ...] = ()
        self._basis: Literal["modelled", "uncapped", "net"] = "modelled"
        # Copies share these, so each is found once.
        self._levels: dict[str, Treatment] = {}
        self._caps: dict[tuple[str | None, tuple[Sql, ...]], float | None] = {}
        self._found: dict[object, Any] = {}

    def restrict(self, condition: Sql, *, learn_cap: bool = True) -> Self:
        """Only the policies that meet a condition over `source`, and their claims.

        A quantile cap is learned again from these rows alone, unless `learn_cap` is false.
        """
        restricted = copy.copy(self)
        restricted._restrictions = [*self._restrictions, condition]
        if learn_cap:
            restricted._training = (*self._training, condition)
        return restricted

    def whole(self) -> Self:
        """Every row again, at the modelled cost."""
        return self._with(_restrictions=[], _training=(), _basis="modelled")

    def once(self, find: Callable[["Experience"], T]) -> T:
        """What a function finds in the whole experience. It runs once in a job."""
        if find not in self._found:
            self._found[find] = find(self.whole())
        found: T = self._found[find]
        return found

    def capped_like(self, training: "Experience") -> Self:
        """These rows under the cap that other rows give, as a test set needs."""
        return self._with(_training=training._training)

    def uncapped(self) -> Self:
        """With costs developed and inflated, and before any large-loss cap."""
        return self._with(_basis="uncapped")

    def net(self) -> Self:
        """As `uncapped`, and less recoveries: the whole cost that a premium must pay for."""
        return self._with(_basis="net")

    def at_future_level(self, amount: Sql, coverage: str | None) -> Sql:
        """An amount over `source`, developed and inflated as its row's claims are."""
        levels = self._period_levels(coverage).levels
        return fragment("costs.levelled", amount, self.policy_rows.columns["period"], levels)

    def with_factors(self, factors: Iterable[Factor]) -> Self:
        """The same rows, with these in place of the declared factors of their names."""
        return self._with(_factors=self._factors | {factor.name: factor for factor in factors})

    def _with(self, **changes: object) -> Self:
        changed = copy.copy(self)
        vars(changed).update(changes)
        return changed

    def factors(self, names: Iterable[str]) -> list[Factor]:
        """Declared factors. A categorical one has every value of the source, used or not."""
        names = list(names)
        new = {name: self._raw[name] for name in names if name not in self._factors}
        categorical = [name for name in new if levels.is_categorical(self.spec.factors[name])]
        seen = levels.seen_values(self.source, {name: new[name] for name in categorical})
        for name, raw in new.items():
            values = [value for value in seen.get(name, ()) if as_code(value)]
            self._factors[name] = levels.make_factor(self.spec, name, raw.text, values)
            self.level_warnings += levels.level_warnings(self.spec, name, values)
            if raw.kind == "text" and seen.get(name) == list(map(as_code, values)):
                self._exact.append(self._factors[name])
            if values == seen.get(name):  # no row lacks it, so no later scan need look
                self.policy_rows.rules.pop(missing_factor(name), None)
        return [self._factors[name] for name in names]

    def policies(
        self,
        factors: Sequence[Factor] = (),
        coverage: str | None = None,
        extra: Extra | None = None,
        *,
        costs: bool = True,
    ) -> Sql:
        """A row per policy row. Without `costs`, claims are joined only if they must be counted."""
        measures = self.measures[coverage]
        joins = measures.claims and (costs or not measures.count)
        treatment = None
        if self.spec.costs.is_declared and measures.has_costs and (joins or measures.amount):
            treatment = self.treatment(coverage)
        return subquery(
            "experience/policies",
            **self._policy_context(factors, coverage, extra),
            claims=self._claim_rows(coverage, treatment) if joins else None,
            treatment=treatment,
            counts_nil=self.spec.costs.nil_claims == "count",
        )

    def claims(
        self,
        factors: Sequence[Factor] = (),
        coverage: str | None = None,
        extra: Extra | None = None,
    ) -> Sql:
        """A row per claim with its policy's columns, or else per policy row that has a cost."""
        is_treated = self.spec.costs.is_declared
        if self.measures[coverage].claims:
            rows = subquery(
                "experience/claims",
                **self._policy_context(factors, coverage, extra),
                claims=self._claim_rows(coverage, self.treatment(coverage) if is_treated else None),
            )
            if not is_treated:
                return rows
        else:
            rows = self.policies(factors, coverage, extra)
        has_cost = fragment("checks.positive", quoted("claim_amount"))
        return subquery("sources/filtered", source=rows, condition=has_cost)

    def recorded_costs(self, coverage: str | None) -> Sql:
        """As `claims`, at the cost that was read, and with nil claims and recoveries."""
        context = self._policy_context((), coverage, None)
        if self.measures[coverage].claims:
            return subquery("experience/claims", **context, claims=self._claim_rows(coverage, None))
        return subquery("experience/policies", **context, claims=None, treatment=None)

    def treatment(self, coverage: str | None) -> Treatment:
        """What [costs] does to the claims of a coverage, on these rows."""
        levels = self._period_levels(coverage)
        if self._basis == "modelled":
            return replace(levels, cap=self._cap(coverage))
        return replace(levels, is_net=self._basis == "net")

    def _period_levels(self, coverage: str | None) -> Treatment:
        section, key = self.spec.costs.of(coverage), self.spec.costs.key_of(coverage)
        if not (section.development or section.inflates):
            return Treatment()
        if key not in self._levels:
            if not self.policy_rows.columns["period"]:
                raise self.spec.error(
                    f"{key} develops or inflates claims by period, and the policies have none. "
                    'Add policies.start or policies.period: for one year, period = "2024".'
                )
            is_dated = self.policy_rows.is_dated
            days = {name: quoted(name) for name in ("_from", "_to") if is_dated}
            rows = self.engine.rows(
                "experience/periods",
                policies=self.whole()._policy_context((), None, days)["policies"],
                is_dated=is_dated,
                most=limits.COST_PERIODS + 1,
            )
            if len(rows) > limits.COST_PERIODS:
                raise self.spec.error(
                    f"policies.period has more than {limits.COST_PERIODS:,} values, too many for "
                    f"{key}. Make it a year, a quarter or a month."
                )
            middles = {row["period"]: row["middle"] for row in rows}
            self._levels[key] = by_period(self.spec, coverage, middles)
        return self._levels[key]

    def _cap(self, coverage: str | None) -> float | None:
        section = self.spec.costs.of(coverage)
        if not section.cap_quantile:
            return section.cap
        if (key := (coverage, self._training)) not in self._caps:
            training = self.uncapped()._with(_restrictions=list(self._training))
            self._caps[key] = self.engine.row(
                "experience/cost_quantile",
                claims=training.claims((), coverage),
                quantile=section.cap_quantile,
            )["cost"]
        return self._caps[key]

    def not_holding(self, coverage: str) -> Sql:
        """As `policies`, for the rows that do not hold a coverage."""
        measures = self.measures[coverage]
        others = self.uncapped()
        others.measures = {coverage: measures.held_by(fragment("checks.not_true", measures.holds))}
        return others.policies((), coverage)

    def _policy_context(
        self, factors: Sequence[Factor], coverage: str | None, extra: Extra | None
    ) -> dict[str, object]:
        measures, rows = self.measures[coverage], self.policy_rows
        conditions = [*rows.rules.values(), *self._restrictions, *filter(None, [measures.holds])]
        values = [self.source.bind(f.expr, f"factors.{f.name}", f.wants) for f in factors]
        used = subquery(
            "experience/used_policies",
            rows=rows,
            measures=measures,
            conditions=conditions,
            factors=list(zip(factors, values, strict=True)),
            checked=[factor.name for factor in factors if self._is_checked(factor)],
            extra=extra or {},
        )
        carried = [*rows.columns, *(f"factor_{i}" for i in range(len(factors))), *(extra or ())]
        return {"policies": used, "carried": carried, "keys": len(rows.keys), "measures": measures}

    def _is_checked(self, factor: Factor) -> bool:
        """Whether every row that is used has a value that needs no guard and no tidying."""
        if factor.kind == "categorical":
            return any(factor is exact for exact in self._exact)
        return factor.expr in self._finite

    def _claim_rows(self, coverage: str | None, treatment: Treatment | None) -> Sql:
        chosen = self.measures[coverage].claims
        used = subquery("experience/used_claims", rows=self.claim_rows, chosen=chosen, extra={})
        if treatment is None:
            return used
        context = self._policy_context((), coverage, None)
        return subquery("experience/treated_claims", **context, claims=used, treatment=treatment)
