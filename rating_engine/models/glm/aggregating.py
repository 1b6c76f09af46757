"""The part of a GLM that reads the database, done once however many sets of terms are fitted."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from rating_engine.engines.sql import fragment
from rating_engine.experience.factors import Factor
from rating_engine.models.cells import Cells, Mask, Vector
from rating_engine.models.glm import beta, power
from rating_engine.models.glm.families import family_and_link
from rating_engine.models.glm.family import EXPOSURE, Family
from rating_engine.models.observations import Observations


@dataclass(frozen=True)
class Aggregate:
    """All that a fit needs. Cells may be merged if they agree in the family's `keys`."""

    observations: Observations
    family: Family
    link: str
    factors: Sequence[Factor]
    cells: Cells
    # At each level of each factor.
    exposures: Mapping[str, Vector]
    warnings: Sequence[str] = ()
    # The beta's claims that are not among its cells.
    total_losses: beta.TotalLosses | None = None

    @property
    def informative(self) -> Mask:
        return self.informs(self.cells)

    def informs(self, cells: Cells) -> Mask:
        """Which of some cells hold an estimate away from the edge of what the family allows."""
        if (self.family.name, self.link) == ("gaussian", "identity"):
            return np.full(len(cells), self.cells.total.max(initial=0) > 0)
        return cells.total > 0


def aggregate(
    observations: Observations,
    factor_names: Iterable[str] | None = None,
    splits: Sequence[Factor] = (),
    *,
    may_store: bool = False,
) -> Aggregate:
    """Cells by the model's factors, or by those named, and further by `splits`.

    If they are too many for memory, that is an error, unless the caller takes StoredCells.
    """
    family, link = family_and_link(observations)
    names = observations.model.factor_names if factor_names is None else factor_names
    factors = observations.experience.factors(names)
    if family.name == "tweedie" and observations.model.power is None:
        family = power.profiled(_loss_bins(observations))
    given = {} if family.reshaped else family.shape
    sums = {k: fragment(f"families.{macro}", **given) for k, macro in family.sums.items()}
    cells = observations.cells(
        [*factors, *splits],
        {"squares": fragment("families.squares"), **sums},
        family.keys,
        may_store=may_store and family.name != "beta",
    )
    if family.name == "bernoulli":
        _require_chances(observations, cells)
    exposures = observations.exposures(factors, cells)
    data = Aggregate(observations, family, link, factors, cells, exposures)
    return _partial_losses(data) if family.name == "beta" else data


def _loss_bins(observations: Observations) -> power.Bins:
    return observations.experience.engine.arrays(
        "models/loss_bins", rows=observations.rows(()), per_unit=power.BINS_PER_UNIT
    )


def _partial_losses(data: Aggregate) -> Aggregate:
    partial, losses = beta.set_apart(data.cells)
    if not len(partial):
        raise data.observations.error(
            "has no claim below its sum insured. Give policies.sum_insured the units of the "
            'claims, or price a cover for total losses with one model of response = "occurrence".'
        )
    name, cautions = data.observations.name, beta.cautions(data.cells, data.factors, losses)
    warnings = [f"models.{name} {caution}" for caution in cautions]
    return replace(data, cells=partial, total_losses=losses, warnings=warnings)


def _require_chances(observations: Observations, cells: Cells) -> None:
    rate = cells.total.sum() / cells.weight.sum()
    longest = max(batch.codes[EXPOSURE].max() for batch in cells.batches())
    if rate * max(longest, 1) >= 1:
        raise observations.error(
            f"has {rate:.3g} claimants a year and exposures of up to {longest:g} years, so some "
            'chance of a claim would be 1 or more. The family "bernoulli" needs a row per policy '
            'and at most a year in each. Split longer rows, or model response = "frequency".'
        )
