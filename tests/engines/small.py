"""The least project that can be rerated, for tests of what an engine does around its SQL."""

from rating_engine import Project
from tests.support import synthetic_policies, write_parquet

DAY = "2026-01-01"
POLICIES = 300
SPEC = """
[policies]
file = "policies.parquet"
id = "id"
exposure = "exposure"
claim_count = "claims"
claim_amount = "cost"

[factors.area]

[models.cost]
response = "pure_premium"
family = "quasi_poisson"
terms = ["area"]
"""


def write_book(path, policies=POLICIES, **changed):
    """Beside the spec at `path`."""
    write_parquet(
        path.with_name("policies.parquet"), synthetic_policies(policies).assign(**changed)
    )


def edit(path, old, new):
    text = path.read_text()
    assert old in text
    path.write_text(text.replace(old, new))
    return Project(path)


def written(places, engine, text=SPEC):
    write_book(path := places.write(engine, text))
    return path


def live(places, engine, text=SPEC):
    """The path of a spec that is published and rerated, and its schema."""
    motor = Project(path := written(places, engine, text))
    motor.fit()
    motor.publish(DAY)
    motor.rerate(DAY)
    return path, motor._spec.schema_name
