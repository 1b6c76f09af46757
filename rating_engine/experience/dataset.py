"""The experience as queries that later stages build on. Nothing here copies a row."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from typing import Self

from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.experience import levels
from rating_engine.experience.factors import Factor
from rating_engine.experience.rows import bind_claims, bind_measures, bind_policies
from rating_engine.job import Job

Extra = Mapping[str, Sql]


class Experience:
    """The rows that pass every check.

    `policies` and `claims` return subqueries with the columns period, exposure, premium,
    sum_insured, claim_count, costed_claims (the claims behind claim_amount), claim_amount,
    factor_0, factor_1... (the codes of the factors asked for), and any `extra` expressions over
    `source`.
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
        self._restrictions: list[Sql] = []

    def restrict(self, condition: Sql) -> Self:
        """Only the policies that meet a condition over `source`, and their claims."""
        restricted = copy.copy(self)
        restricted._restrictions = [*self._restrictions, condition]
        return restricted

    def factors(self, names: Iterable[str]) -> list[Factor]:
        """Declared factors. A categorical one has every value of the source, used or not."""
        names = list(names)
        new = {name: self._raw[name] for name in names if name not in self._factors}
        categorical = [name for name in new if levels.is_categorical(self.spec.factors[name])]
        seen = levels.seen_values(self.source, {name: new[name] for name in categorical})
        for name, raw in new.items():
            self._factors[name] = levels.make_factor(self.spec, name, raw.text, seen.get(name, ()))
            self.level_warnings += levels.level_warnings(self.spec, name, seen.get(name, ()))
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
        return subquery(
            "experience/policies",
            **self._policy_context(factors, coverage, extra),
            claims=self._claim_rows(coverage) if joins else None,
        )

    def claims(
        self,
        factors: Sequence[Factor] = (),
        coverage: str | None = None,
        extra: Extra | None = None,
    ) -> Sql:
        """A row per claim with its policy's columns, or else per policy row that has a cost."""
        if not self.measures[coverage].claims:
            policies = self.policies(factors, coverage, extra)
            has_cost = fragment("checks.positive", quoted("claim_amount"))
            return subquery("sources/filtered", source=policies, condition=has_cost)
        return subquery(
            "experience/claims",
            **self._policy_context(factors, coverage, extra),
            claims=self._claim_rows(coverage),
        )

    def not_holding(self, coverage: str) -> Sql:
        """As `policies`, for the rows that do not hold a coverage."""
        measures = self.measures[coverage]
        others = copy.copy(self)
        others.measures = {coverage: measures.held_by(fragment("checks.not_true", measures.holds))}
        return others.policies((), coverage)

    def _policy_context(
        self, factors: Sequence[Factor], coverage: str | None, extra: Extra | None
    ) -> dict[str, object]:
        measures, rows = self.measures[coverage], self.policy_rows
        conditions = [*rows.rules.values(), *self._restrictions, *filter(None, [measures.holds])]
        values = [self.source.bind(f.expr, f"factors.{f.name}", f.wants).sql for f in factors]
        used = subquery(
            "experience/used_policies",
            rows=rows,
            measures=measures,
            conditions=conditions,
            factors=list(zip(factors, values, strict=True)),
            extra=extra or {},
        )
        carried = [*rows.columns, *(f"factor_{i}" for i in range(len(factors))), *(extra or ())]
        return {"policies": used, "carried": carried, "keys": len(rows.keys), "measures": measures}

    def _claim_rows(self, coverage: str | None) -> Sql:
        chosen = self.measures[coverage].claims
        return subquery("experience/used_claims", rows=self.claim_rows, chosen=chosen)
