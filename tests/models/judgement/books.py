"""A synthetic book, and ways to fit one model on it and read the result."""

import numpy as np

from tests.support import project, synthetic_policies

POLICIES = """
[policies]
file = "policies.parquet"
id = "id"
exposure = "exposure"
claim_count = "claims"
claim_amount = "cost"
"""
EDGES = [25, 32, 40, 50, 60, 70]
FACTORS = {
    "age": f"bands = {EDGES}",
    "years": 'expr = "age"\nnumeric = true',
    "area": "",
    "power": "numeric = true",
    "year": "",
    "zone": "",
}


def book(count=3000):
    """Claims rise with the year, in which the west has grown. Sixty zones differ a little."""
    rows, random = synthetic_policies(count), np.random.default_rng(2)
    rows["year"] = 2020 + random.binomial(2, np.where(rows.area == "west", 0.8, 0.4))
    rows["zone"] = random.integers(0, 60, count)
    mean = 0.5 * np.where(rows.age < 25, 1.8, 1) * 1.2 ** (rows.year - 2021) * rows.exposure
    rows["claims"] = random.poisson(mean * random.lognormal(0, 0.3, 60)[rows.zone])
    rows["cost"] = random.gamma(2 * rows.claims, 400 * np.exp(rows.power / 400)).round(2)
    return rows


def spec(keys, response="frequency", diagnostics="models = []", **factors):
    sections = [f"[factors.{name}]\n{text}\n" for name, text in (FACTORS | factors).items()]
    sections.append(f"[diagnostics]\n{diagnostics}\n")
    return f'{POLICIES}{"".join(sections)}[models.m]\nresponse = "{response}"\n{keys}\n' + (
        "" if "[coverages" in keys else '[coverages.c]\nmodels = ["m"]\n'
    )


def fitted(folder, keys, response="frequency", rows=None, **factors):
    rows = book() if rows is None else rows
    motor = project(folder, spec(keys, response, **factors), policies=rows)
    motor.fit()
    return motor


def rates(motor, term, view="draft_rate_table"):
    return motor.view(view, model="m", term=term).set_index("level")


def predictions(motor):
    """The model's own, as SQL prices them, without the coverage's rebalancing."""
    rebalancing = motor.view("draft_rate_table", model="c_rebalancing").relativity.prod()
    return motor.view("draft_premiums").sort_values("id").pure_premium.to_numpy() / rebalancing


def dummies(values):
    """A column for every level but the first."""
    return (np.asarray(values)[:, None] == np.unique(values)[1:]).astype(float)


def columns(*parts):
    return np.column_stack([np.ones(len(parts[0])), *parts])


def bands(rows):
    return np.searchsorted(EDGES, rows.age, side="right")
