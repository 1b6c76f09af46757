"""A synthetic book that has dates, and no exposure or age."""

import numpy as np
import pandas as pd

DATED = """
[policies]
file = "policies.parquet"
id = "id"
start = "start"
end = "end"
cancelled = "cancelled"
evaluation_date = 2024-09-30
premium = "premium"

[claims]
file = "claims.parquet"
policy = "id"
date = "loss_date"
amount = "cost"
"""


def terms(*rows):
    """From (id, start, end, cancelled, premium)."""
    frame = pd.DataFrame(rows, columns=["id", "start", "end", "cancelled", "premium"])
    return frame.assign(**{c: pd.to_datetime(frame[c]) for c in ("start", "end", "cancelled")})


def losses(*rows):
    """From (id, loss_date, cost)."""
    frame = pd.DataFrame(rows, columns=["id", "loss_date", "cost"])
    return frame.assign(loss_date=pd.to_datetime(frame.loss_date))


def dated_book(count=300, seed=3):
    """Two terms of each policy, with claims that are sometimes nil, negative or uncovered."""
    random = np.random.default_rng(seed)

    def days(low, high, size=count):
        return pd.to_timedelta(random.integers(low, high, size), unit="D")

    first = pd.Timestamp("2021-01-01") + days(0, 1300)
    renewal = first + days(20, 500)
    same = {
        "id": np.arange(count),
        "born": pd.Timestamp("1950-01-01") + days(0, 18_000),
        "area": random.choice(["north", "south", "west"], count),
    }
    policies = pd.concat(
        [
            pd.DataFrame({**same, "start": first, "end": renewal, "cancelled": pd.NaT}),
            pd.DataFrame({**same, "start": renewal, "end": renewal + days(20, 800)}).assign(
                cancelled=(renewal + days(-20, 400)).where(random.random(count) < 0.3)
            ),
        ],
        ignore_index=True,
    ).assign(premium=random.integers(300, 900, 2 * count).astype(float))
    owner = random.integers(0, count, count)
    claims = pd.DataFrame(
        {
            "id": owner,
            "loss_date": first[owner] + days(-10, 600),
            "cost": random.lognormal(6, 1.2, count).round(2)
            * random.choice([1, 0, -0.3], count, p=[0.85, 0.05, 0.1]),
            "victims": random.poisson(0.6, count),
        }
    )
    return {"policies": policies, "claims": claims}
