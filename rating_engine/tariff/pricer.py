"""The one compiler from a tariff to the SQL that prices, quotes, compares and exports."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from rating_engine.engines.sources import Bound, Kind, Source, Want, fold
from rating_engine.engines.sql import Sql, fragment, quoted, subquery
from rating_engine.experience.factors import Factor
from rating_engine.tariff.rates import RateModel, RateTerm
from rating_engine.tariff.tariff import Coverage, Tariff

REFERRED = "referred: "
_CENT = Decimal("0.01")


@dataclass(frozen=True)
class CompiledFactor:
    factor: Factor
    # Its value, over the columns of `inputs`.
    bound: Bound
    code: Sql


@dataclass(frozen=True)
class CompiledTerm:
    term: RateTerm
    levelled: list[CompiledFactor]
    numeric: list[CompiledFactor]
    grid: list[float | None]
    column: Sql


@dataclass(frozen=True)
class CompiledModel:
    model: RateModel
    number: int
    factors: list[CompiledFactor]
    terms: list[CompiledTerm]
    segment: Sql | None


@dataclass(frozen=True)
class CompiledCoverage:
    name: str
    rules: Coverage
    models: list[CompiledModel]
    adjustments: list[CompiledModel]
    holds: Sql | None
    sum_insured: Sql | None
    refer: dict[str, Sql]


class Pricer:
    """A tariff bound to the columns of a source.

    The priced rows have version, pure_premium, premium, tax, term and reason; held_N, pure_N,
    premium_N and tax_N for the Nth coverage; and every step in between.
    """

    def __init__(
        self, tariff: Tariff, source: Source, version: int | None = None, prefix: str = "input"
    ) -> None:
        self.tariff, self.version, self._prefix = tariff, version, prefix
        expected = {fold(name): kind for name, kind in tariff.columns.items() if kind != "any"}
        self.source = replace(source, expected=expected)
        # What the tariff reads, as expressions over the source, and the columns behind them.
        self.inputs: dict[str, Sql] = {}
        self.columns: dict[str, Kind] = {}
        self.factors: list[CompiledFactor] = []
        self._unreadable: dict[str, Sql] = {}
        self.models = {
            name: self._model(tariff.models[name], number)
            for number, name in enumerate(tariff.used_models)
        }
        self.coverages = [self._coverage(name, rules) for name, rules in tariff.coverages.items()]
        self._rules = self._policy_rules()

    def price(self, keep: Mapping[str, Sql]) -> Sql:
        """The priced source. `keep` has expressions over it to carry along."""
        columns = {**keep, **self.inputs} or {"_nothing": Sql("null")}
        return self.over(
            subquery("sources/select", source=self.source.relation, columns=columns), list(keep)
        )

    def over(self, relation: Sql, keep: Sequence[str]) -> Sql:
        """The priced rows of a relation that has `inputs` as columns."""
        step = Decimal(repr(self.tariff.round_to))
        return subquery(
            "tariff/price",
            relation=relation,
            carried=[*keep, *self.inputs],
            tariff=self.tariff,
            version=self.version,
            factors=self.factors,
            models=list(self.models.values()),
            coverages=self.coverages,
            step=step,
            tax_step=min(step, _CENT),
            referred=REFERRED,
            **self._rules,
        )

    def fallbacks(self) -> dict[str, list[Sql]]:
        """By factor, conditions on a priced row: any of them means that `unknown` gave its rate."""
        found: dict[str, list[Sql]] = {}
        for part in self.factors:
            if part.factor.unknown is None:
                continue
            holders = [
                number
                for number, coverage in enumerate(self.coverages)
                if any(part in model.factors for model in (*coverage.models, *coverage.adjustments))
            ]
            strict = replace(part.factor, unknown=None)
            condition = fragment("prices.falls_back", part, strict, holders)
            found.setdefault(part.factor.name, []).append(condition)
        return found

    def _input(self, sql: Sql) -> Sql:
        name = next((name for name, known in self.inputs.items() if known == sql), None)
        name = name or f"{self._prefix}_{len(self.inputs)}"
        self.inputs[name] = sql
        return quoted(name)

    def _read(self, text: str, key: str, want: Want) -> Sql:
        return self._input(self._bind(text, key, want).sql)

    def _bind(self, text: str, key: str, want: Want) -> Bound:
        where = "" if self.version is None else f" of version {self.version}"
        bound = self.source.bind(text, key + where, want)
        self.columns |= {column: self.source.columns[column] for column in bound.columns}
        for name, unreadable in bound.unreadable.items():
            self._unreadable.setdefault(name.strip('"'), unreadable)
        return bound

    def _optional(self, text: str | None, key: str, want: Want) -> Sql | None:
        return None if text is None else self._read(text, key, want)

    def _conditions(self, rules: Mapping[str, str], key: str) -> dict[str, Sql]:
        return {name: self._read(text, f"{key}.{name}", "boolean") for name, text in rules.items()}

    def _factor(self, factor: Factor) -> CompiledFactor:
        for known in self.factors:
            if replace(known.factor, base=factor.base) == factor:
                return known
        key = f"factors.{factor.name}"
        bound = self._bind(factor.expr, key, factor.wants)
        raw = self._input(bound.raw)
        if factor.kind == "categorical":  # its key is worked out later, and only where needed
            value = fragment("values.as_level", raw, bound.kind)
        else:
            value = self._input(bound.sql)
        code = quoted(f"code_{len(self.factors)}")
        self.factors.append(CompiledFactor(factor, replace(bound, sql=value, raw=raw), code))
        return self.factors[-1]

    def _model(self, model: RateModel, number: int) -> CompiledModel:
        used = dict.fromkeys(name for term in model.terms for name in term.factors)
        factors = {name: self._factor(model.factors[name]) for name in used}
        terms = [
            CompiledTerm(
                term,
                [factors[factor.name] for factor in model.levelled(term)],
                [factors[factor.name] for factor in model.numeric(term)],
                model.grid(term),
                quoted(f"rate_{number}_{place}"),
            )
            for place, term in enumerate(model.terms)
        ]
        segment = self._optional(model.segment, f"models.{model.name}.where", "boolean")
        return CompiledModel(model, number, list(factors.values()), terms, segment)

    def _coverage(self, name: str, rules: Coverage) -> CompiledCoverage:
        return CompiledCoverage(
            name,
            rules,
            [self.models[model] for model in rules.models],
            [self.models[table] for table in rules.adjustments],
            self._optional(rules.holds, f"coverages.{name}.holds", "boolean"),
            self._optional(rules.sum_insured, "policies.sum_insured", "number"),
            self._conditions(rules.refer, f"coverages.{name}.refer"),
        )

    def _policy_rules(self) -> dict[str, object]:
        term, caps = self.tariff.term, self.tariff.caps
        rules: dict[str, object] = {
            "refer": self._conditions(self.tariff.refer, "pricing.refer"),
            "years": self._optional(term.years, "book.term", "number"),
            "start": self._optional(term.start, "book.start", "date"),
            "end": self._optional(term.end, "book.end", "date"),
            "previous": caps and self._read(caps.previous, "book.premium", "number"),
            "renewal": caps and self._optional(caps.renewal, "book.renewal", "boolean"),
        }
        unreadable = fragment("prices.first_unreadable", self._unreadable)
        return {**rules, "unreadable": self._input(unreadable) if self._unreadable else None}
