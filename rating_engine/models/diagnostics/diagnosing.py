"""Runs the diagnostics of the models that have just been fitted, and keeps them."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import pandas as pd

from rating_engine import limits
from rating_engine.engines.base import Row, in_order
from rating_engine.experience.dataset import Experience
from rating_engine.experience.factors import Factor
from rating_engine.experience.tables import shown_factors
from rating_engine.models.cells import StoredCells
from rating_engine.models.diagnostics import association, envelope, influence
from rating_engine.models.diagnostics.expected import actual_expected
from rating_engine.models.diagnostics.refitting import refit
from rating_engine.models.diagnostics.residuals import Residuals, residuals
from rating_engine.models.diagnostics.stability import Fitter, stability
from rating_engine.models.fit import Fit
from rating_engine.models.glm.aggregating import Aggregate
from rating_engine.models.glm.method import Fitted
from rating_engine.models.observations import fewer_cells, observe

# Each has a `model` column, and loses a model's rows when it is refitted.
TABLES = ("_influence", "_goodness_of_fit", "_envelope", "_refit", "_actual_expected", "_stability")


class Diagnostics:
    def __init__(self, experience: Experience, fitter: Fitter) -> None:
        self._experience, self._job, self._fitter = experience, experience.job, fitter
        self._options = experience.spec.diagnostics
        self._association: list[Row] = []

    @cached_property
    def _compared(self) -> list[Factor]:
        return association.compared(self._job.spec, shown_factors(self._experience))

    def store_association(self) -> None:
        if self._options.models != [] and not self._association:
            self._association = association.of_rows(self._experience, self._compared)
        self._job.warehouse.replace("_association", self._association)

    def store(self, name: str, fit: Fit) -> None:
        """Those of one model, whose old rows are gone. A fit that did not converge has none."""
        wanted = self._options.models is None or name in self._options.models
        if not (wanted and fit.summary["converged"]):
            return
        self._job.step(f"Diagnosing {name}")
        observations = observe(self._experience, name)
        shown = shown_factors(self._experience)
        self._keep(name, "_actual_expected", actual_expected(observations, fit, shown))
        rows, warnings = stability(observations, fit, self._fitter)
        self._keep(name, "_stability", rows)
        if fit.glm and not self._association:
            self._association = association.of_cells(self._experience, self._compared, fit.glm[0])
        if fit.glm:
            warnings += self._of_cells(name, fit, *fit.glm)
        elif self._options.refit or self._options.envelope:
            warnings.append("only a GLM has an envelope or a refit.")
        self._job.keep_warnings("diagnostics", name, [f"models.{name}: {w}" for w in warnings])

    def _of_cells(self, name: str, fit: Fit, data: Aggregate, fitted: Fitted) -> list[str]:
        if isinstance(data.cells, StoredCells):
            return [
                f"its {len(data.cells):,} cells are too many to hold in memory, so it has no "
                f"influence, goodness of fit, envelope or refit. {fewer_cells(len(data.cells))}"
            ]
        if not (found := residuals(fitted)):
            return ["its cells have no diagnostics, since its information matrix is singular."]
        cells = influence.influence(found, fitted.structure.factors, self._options.cells)
        self._keep(name, "_influence", cells)
        thin = influence.is_thin(found, data.observations.model.response)
        self._keep(name, "_goodness_of_fit", influence.goodness_of_fit(found, fitted, thin))
        warnings = self._envelope(name, fitted, found) if self._options.envelope else []
        if self._options.refit:
            rows, cautions = refit(fit, data, fitted, found)
            self._keep(name, "_refit", rows)
            warnings += cautions
            if rows and thin:
                warnings.append(
                    "most of its cells are thin, and there it is claims that make a cell "
                    "influential. The refit without them is biased low."
                )
        return warnings

    def _envelope(self, name: str, fitted: Fitted, found: Residuals) -> list[str]:
        options, problem = self._options, fitted.problem
        if problem.family.name not in envelope.DRAWS:
            return [f'the family "{problem.family.name}" has no simulated envelope.']
        if not found.dispersion > 0 or len(found.cells) <= found.parameters:
            return ["it has no residuals to draw an envelope for."]
        if len(problem.cells) * options.envelope > limits.SIMULATED_CELLS:
            return [
                f"{options.envelope:,} simulations of {len(problem.cells):,} cells pass the limit "
                f"of {limits.SIMULATED_CELLS:,}, so it has no envelope. Lower diagnostics.envelope."
            ]
        confidence = self._job.spec.tables.confidence
        band = envelope.envelope(fitted, found, options.envelope, options.seed, confidence)
        self._keep(name, "_envelope", band)
        return []

    def _keep(self, name: str, table: str, rows: Sequence[Row] | influence.Columns) -> None:
        if isinstance(rows, Mapping):
            self._job.warehouse.append(table, pd.DataFrame(rows).assign(model=name))
        else:
            self._job.warehouse.append(table, [{"model": name, **row} for row in in_order(rows)])
