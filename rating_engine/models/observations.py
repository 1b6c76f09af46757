"""The rows that one model is fitted on, and their aggregation into cells by SQL."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from rating_engine import limits
from rating_engine.engines.batches import Batches
from rating_engine.engines.sources import fold
from rating_engine.engines.sql import Sql, quoted, subquery
from rating_engine.errors import InputError, RatingError
from rating_engine.experience import sampling
from rating_engine.experience.blocks import EXACT, blocks
from rating_engine.experience.dataset import Experience, Extra
from rating_engine.experience.factors import Factor
from rating_engine.experience.margins import Margins
from rating_engine.models.cells import Cells, StoredCells, Vector, add_at
from rating_engine.models.identifying import Structure
from rating_engine.models.memory import most_cells
from rating_engine.spec.models import ModelSpec

_PER_CLAIM = ("severity", "damage_ratio")
_BATCH = 500_000

Arrays = dict[str, NDArray[Any]]


@dataclass(frozen=True)
class Observations:
    """A model of the spec, with the experience narrowed to its `where`."""

    name: str
    model: ModelSpec
    experience: Experience
    coverage: str | None

    @property
    def per_claim(self) -> bool:
        return self.model.response in _PER_CLAIM

    def as_response(self, response: str) -> Self:
        """The same experience, observed for another response."""
        model = self.model.model_copy(update={"response": response, "per": "claim"})
        return replace(self, model=model)

    def error(self, message: str) -> InputError:
        return self.experience.spec.error(f"models.{self.name} {message}")

    def rows(self, factors: Sequence[Factor], extra: Extra | None = None) -> Sql:
        """The columns of the experience, with `weight`, and weight × response as `total`."""
        response = self.model.response
        if self.per_claim:
            rows = self.experience.claims(factors, self.coverage, extra)
        else:
            has_counts = self.experience.measures[self.coverage].has_counts
            costs = response == "pure_premium" or not has_counts
            rows = self.experience.policies(factors, self.coverage, extra, costs=costs)
        return subquery("models/observations", rows=rows, response=response)

    def predicted_rows(self, factors: Sequence[Factor], extra: Extra) -> Sql:
        """As `rows`, but a cost per claimant has a row per policy row with a cost."""
        if self.model.per != "claimant":
            return self.rows(factors, extra)
        policies = self.experience.policies(factors, self.coverage, extra)
        return subquery("models/claimants", policies=policies)

    def cells(
        self,
        factors: Sequence[Factor],
        sums: Mapping[str, Sql],
        keys: Mapping[str, str] | None = None,
        *,
        may_store: bool = False,
    ) -> Cells:
        """One scan. `sums` are expressions over `rows`. Each cell also has its `rows`.

        `keys` names further codes, each a column of `rows` on which a cell's rows must agree.
        Cells too many for memory are refused, or with `may_store` scanned again into StoredCells.
        """
        engine, packed = self.experience.engine, blocks(factors, EXACT)
        loose = {f.name: f"factor_{i}" for i, f in enumerate(factors) if f.is_numeric}
        loose |= keys or {}
        columns = {f"block_{i}": block.sql for i, block in enumerate(packed)}
        columns |= {f"code_{i}": quoted(column) for i, column in enumerate(loose.values())}

        def as_cells(arrays: Arrays) -> Cells:
            if any(np.ma.is_masked(arrays[name]) for name in columns):
                raise RatingError(
                    f"models.{self.name} met a level that {self.experience.source.label} did not "
                    "have when this job began. Run again while nothing is writing to it."
                )
            codes = {name: arrays[f"code_{i}"] for i, name in enumerate(loose)}
            for i, block in enumerate(packed):
                unpacked = block.unpacked(arrays[f"block_{i}"])
                codes |= {factors[place].name: own for place, own in unpacked.items()}
            codes = {name: codes[name] for name in [*(f.name for f in factors), *(keys or ())]}
            further = {name: np.asarray(arrays[name], dtype=float) for name in ("rows", *sums)}
            return Cells(codes, arrays["weight"], arrays["total"], further)

        query = engine.record("models/cells", rows=self.rows(factors), keys=columns, sums=sums)
        most = most_cells(self.experience.spec, len(factors) + len(keys or ()) + len(sums) + 3)
        if (arrays := self._at_most(query, most)) is None:
            if not may_store:
                raise self._too_many(most)
            batches = Batches(engine, "_stored_cells", query, min(most, _BATCH))
            self.experience.job.step(f"Reading {batches.rows:,} cells in batches")
            return StoredCells.of(batches.rows, lambda: map(as_cells, batches))
        if not len(arrays["weight"]):
            raise self.error(
                f"has no {'claims' if self.per_claim else 'policies'} to be fitted on. Check its "
                "`where`, and the rows that `check` rejects."
            )
        return as_cells(arrays)

    def held(self, template: str, columns: int, /, **context: Any) -> Arrays:
        """A query with a row per cell and so many columns, if it fits in memory."""
        most = most_cells(self.experience.spec, columns)
        query = self.experience.engine.record(template, **context)
        if (arrays := self._at_most(query, most)) is None:
            raise self._too_many(most)
        return arrays

    def _at_most(self, query: Sql, most: int) -> Arrays | None:
        arrays = self.experience.engine.arrays("engines/first_rows", query=query, most=most + 1)
        return arrays if len(arrays["total"]) <= most else None

    def _too_many(self, most: int) -> InputError:
        return self.error(
            f"has more than {most:,} cells, the most that can be held in memory. Only `fit` can "
            'leave them in the database, for a GLM with no judgement and any family but "beta". '
            + fewer_cells(most)
        )

    def exposures(self, factors: Sequence[Factor], cells: Cells) -> dict[str, Vector]:
        """The exposure at each level, which for a model of claims takes a scan of the policies."""
        levelled = [factor for factor in factors if not factor.is_numeric]
        found = {factor.name: np.zeros(len(factor.levels)) for factor in levelled}
        if not self.per_claim:
            for piece in cells.pieces():
                for name, totals in found.items():
                    add_at(totals, piece.codes[name], piece.weight)
        elif levelled:
            policies = self.experience.policies(levelled, self.coverage, costs=False)
            tables = Margins(levelled, 1).of_rows(self.experience.engine, policies, ["exposure"])
            found = {factor.name: sums["exposure"] for (factor,), sums in tables}
        return found

    def warnings(self, structure: Structure) -> list[str]:
        """What became of thin levels. One that `where` leaves out on purpose is no news."""
        on_purpose = self.model.where and self.model.price_outside is False
        found = [*structure.warnings, *(() if on_purpose else structure.unpriced_warnings)]
        return [f"models.{self.name}: {warning}" for warning in found]

    def segment(self) -> tuple[str | None, list[str]]:
        """The condition that a policy must meet to be priced, and what the user should know.

        A `where` on rating columns leaves out a kind of risk, about which the model knows nothing.
        Any other, such as a year or a test flag, only samples the book.
        """
        model, source = self.model, self.experience.source
        if not model.where:
            return None, []
        where = source.bind(model.where, f"models.{self.name}.where")
        if model.price_outside is not None:
            return None if model.price_outside else where.text, []
        spec = self.experience.spec
        trends = {other.trend for other in (model, *spec.models.values())} | {*model.control}
        rating = {
            fold(column)
            for name, factor in spec.factors.items()
            if name not in trends
            for column in source.bind(factor.expr or name, f"factors.{name}").columns
        }
        if spec.policies and spec.policies.period:
            rating -= set(map(fold, source.bind(spec.policies.period, "policies.period").columns))
        is_segment = bool(where.columns) and rating.issuperset(map(fold, where.columns))
        return where.text if is_segment else None, [
            f"models.{self.name}: policies outside its `where` are "
            + ("not priced" if is_segment else "priced, although it has not seen them")
            + ". Set price_outside = true or false to say which you mean."
        ]


def fewer_cells(most: int) -> str:
    """What to do about more cells than memory holds."""
    memory = ", or set a higher `memory_limit`" * (most < limits.CELLS)
    return f"Round or band numeric factors, list fewer terms, fit on a sample{memory}."


def observe(experience: Experience, name: str, model: ModelSpec | None = None) -> Observations:
    """The rows of a model. `model` replaces its section of the spec, as in a search."""
    spec = experience.spec
    model = model or spec.models[name]
    experience = sampling.for_fitting(experience)
    if model.where:
        condition = experience.source.read(model.where, f"models.{name}.where", "boolean")
        experience = experience.restrict(condition)
    observations = Observations(name, model, experience, spec.coverage_of(name))
    measures = experience.measures[observations.coverage]
    if model.response == "frequency" and not measures.has_counts:
        raise observations.error("needs claim numbers. Add policies.claim_count, or [claims].")
    if model.response == "occurrence" and not (measures.has_counts or measures.has_costs):
        raise observations.error("needs claims. Add policies.claim_count, or [claims].")
    if model.response not in ("frequency", "occurrence") and not measures.has_costs:
        raise observations.error("needs claim costs. Add policies.claim_amount, or [claims].")
    if model.response == "damage_ratio" and not experience.policy_rows.columns["sum_insured"]:
        raise observations.error("needs the sum insured. Add policies.sum_insured.")
    return observations
