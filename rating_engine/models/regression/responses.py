"""The same experience, observed for another response or per claimant."""

from collections.abc import Sequence
from dataclasses import replace

from rating_engine.engines.sql import Sql, subquery
from rating_engine.experience.dataset import Extra
from rating_engine.experience.factors import Factor
from rating_engine.models.observations import Observations


def as_response(observations: Observations, response: str) -> Observations:
    model = observations.model.model_copy(update={"response": response, "per": "claim"})
    return replace(observations, model=model)


def predicted_rows(observations: Observations, factors: Sequence[Factor], extra: Extra) -> Sql:
    """As `Observations.rows`, but a cost per claimant has a row per policy row with a cost."""
    if observations.model.per != "claimant":
        return observations.rows(factors, extra)
    policies = observations.experience.policies(factors, observations.coverage, extra)
    return subquery("regression/claimants", policies=policies)
