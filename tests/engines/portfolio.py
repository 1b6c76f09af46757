"""A small synthetic portfolio with everything that engines disagree on."""

import datetime as dt

import numpy as np
import pandas as pd

from tests.support import write_parquet

REGIONS = [
    *("Île-de-France", "ÎLE-DE-FRANCE ", "Côte d'Azur", "ΑΘΗΝΑΣ", "İzmir", "東京", "Straße"),
    *("a\\b", "${user}", "100%", 'say "no"', "zulu", "Zoo", None),
]
POLICIES = 1500

# [policies], [claims] and the factors. A case adds its models and rules.
EXPERIENCE = """
[policies]
file = "policies.parquet"
id = "Policy No"
exposure = "least((Expiry - Inception) / 365.25, 1)"
premium = "Charged"
sum_insured = "Value"
reject = { "too old" = "year(Inception) - year(Born) > 89" }

[claims]
file = "claims.csv"
policy = "policy"
amount = "Coût"

[factors.age]
expr = "date_sub('year', Born, Inception)"
bands = [25, 40, 60]
missing = "40"

[factors."Région"]
missing = "zulu"
unknown = "Zoo"

[factors.power]
bands = [0.7, 1.1]

[factors.fuel]

[factors.garage]

[factors.doors]

[factors.size]
expr = "ln(Value)"
numeric = true
"""

MODELS = """
[models.frequency]
response = "frequency"
terms = ["age", "Région", "power:fuel", "size"]

[models.severity]
response = "severity"
terms = ["garage", "doors"]
"""


def policies(rows=POLICIES):
    chance = np.random.default_rng(4)

    def some(values):
        return [values[i] for i in chance.integers(len(values), size=rows)]

    leap_days = [dt.date(2024, 2, 29), dt.date(2023, 3, 1), dt.date(2023, 12, 31)]
    starts = some(leap_days + [dt.date(2023, month, 15) for month in range(1, 13)])
    ages = some([18, 24, 25, 39, 40, 41, 59, 60, 75, 95])
    births = [
        None if row % 97 == 5 else dt.date(start.year - age, start.month, min(start.day, 28))
        for row, (start, age) in enumerate(zip(starts, ages, strict=True))
    ]
    terms = some([0, 1, 91, 183, 365, 365, 365, 366, 366, 400])
    return pd.DataFrame(
        {
            # Doubles on both sides of 1e7, from where Spark writes them with an exponent.
            "Policy No": np.arange(rows) + (10_000_000.0 - rows // 2),
            "Inception": starts,
            "Expiry": [
                start + dt.timedelta(days) for start, days in zip(starts, terms, strict=True)
            ],
            "Born": births,
            "Région": some(REGIONS),
            "power": np.array(some([0.3, 0.7, 0.9, 1.1, 2.5] * 20 + [np.nan]), dtype="float32"),
            "fuel": some(["diesel", " Diesel", "petrol", "petrol"] * 30 + [""]),
            "garage": some([True, False]),
            "doors": some([2.0, 3.5, 10.0]),
            "Value": some([0, *range(4000, 44_000, 250)]),
            "Charged": some([120.5, 300.0, 845.25, 2000.0]),
            "Renewal": some(["yes", "no", "Y"]),
            "Class": some([1, 2, 3, 4, 5]),
        }
    )


def claims(book):
    chance = np.random.default_rng(5)
    counts = chance.poisson(chance.gamma(2, np.where(book["garage"], 0.15, 0.25)))
    owners = book.loc[book.index.repeat(counts)]
    costs = np.round(chance.gamma(1.5, 700, len(owners)) + 1, 2)
    found = pd.DataFrame(
        {
            "policy": owners["Policy No"].astype("int64").to_numpy(),
            "Coût": costs,
            "Cover": chance.choice(["glass", "crash"], len(owners)),
            "Day": owners["Inception"].to_numpy(),
        }
    )
    found.loc[0, "policy"] = 7  # no such policy
    found.loc[1:2, "Coût"] = [np.nan, -5.0]
    return found


def write(folder):
    book = policies()
    write_parquet(folder / "policies.parquet", book)
    claims(book).to_csv(folder / "claims.csv", index=False)
