"""What follows a policy from one period to the next."""

from collections.abc import Iterable

from rating_engine.engines.sql import Sql, fragment, quoted
from rating_engine.experience.dataset import Experience


def across_periods(experience: Experience) -> list[str]:
    """The columns of the id, less those that give the period, unless they are all it has."""
    policies, columns = experience.spec.policies, experience.policy_rows.id
    if not (policies and policies.period):
        return columns
    dating = experience.source.bind(policies.period, "policies.period").columns
    return [name for name in columns if name not in dating] or columns


def as_codes(experience: Experience, columns: Iterable[str]) -> list[Sql]:
    """As texts that are the same on every engine, for a hash."""
    kinds = experience.source.columns
    return [fragment("values.as_code", quoted(name), kinds[name]) for name in columns]
