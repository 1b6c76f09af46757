"""The parity suite's specs. A feature that scans policies adds one here."""

from unittest import mock

import numpy as np
import pandas as pd

from rating_engine import Project, demo, limits
from rating_engine.resources import ROOT
from tests.engines.parity import Case
from tests.engines.portfolio import EXPERIENCE, MODELS
from tests.experience import dated
from tests.models import every_family
from tests.models.judgement import books as judged
from tests.models.judgement.test_tariff import EVERY_KIND, SEVERITY
from tests.models.methods import BOOK, DATED, dated_book, model
from tests.support import DATA, SPEC, data, synthetic_policies, write_parquet

# Diagnostics scan several times for each model and period. One case is enough to compare them.
NO_DIAGNOSTICS = "\n[diagnostics]\nmodels = []\n"

RULES = """
[book]
start = "Inception"
end = "Expiry"
renewal = "Renewal"
premium = "Charged"

[coverages.damage]
models = ["frequency", "severity"]
claims = "Cover = 'crash'"
fixed_expense = 12.5
variable_expense = 0.15
minimum_premium = 400
tax = 0.19

[models.glass]
response = "pure_premium"
family = "quasi_poisson"
terms = ["garage"]

[coverages.glass]
models = ["glass"]
holds = "doors > 2"
claims = "Cover = 'glass'"
minimum_premium = 300.015 # a tie at the cent, which in binary is a little less

[adjustments.loyalty]
expr = "Class"
rates = { 1 = 0.5, 2 = 1.5 }
otherwise = 1

[pricing]
refer = { "it's rare" = "Value > 43000 and \\"Région\\" like '%\\\\%'" }

[rerate]
max_unpriced = 0.3
"""
CAPS = """
[book]
premium = "200 + id % 300"

[pricing]
round_to = 0.05
max_rise = 0.2
max_fall = 0.1
target_total = 1_050_000
"""
RISK = {
    **{"Born": "1984-02-29", "Inception": "2024-02-28", "Région": "ΑΘΗΝΑΣ", "power": 0.7},
    **{"fuel": "Diesel", "garage": True, "doors": 3.5, "Value": 9000, "Class": 2},
}

EARNED = (
    dated.DATED.replace("[claims]", 'split = "quarter"\n[claims]')
    + """
[costs]
recoveries = "credit"
nil_claims = "count"
development = { 2023 = 1.1, 2024 = 1.4 }
inflation = 0.05
inflate_to = 2026-01-01
cap_quantile = 0.9
[factors.age]
expr = "age_at(born, start)"
bands = [35, 55]
[factors.area]
[sample]
precision = 0.2
strata = ["area", "age"]
fit = true
[indices]
danger = { numerator = "victims", denominator = "claim_count" }
paid = { numerator = "premium * 2", denominator = "policies" }
[indication]
target_loss_ratio = 0.7
[models]
frequency = { response = "frequency", terms = ["age"] }
severity = { response = "severity", terms = ["area"] }
[bonus_malus.scale]
classes = 5
entry = 3
claim_free = 1
per_claim = -2
structure = { frequencies = [0.1, 0.3], weights = [0.5, 0.5] }
"""
)

TERMS = ["age", "area"]
METHODS = {
    "cells": ("cell_mean", "pure_premium", TERMS, "shrinkage = true"),
    "one_way": ("one_way", "pure_premium", TERMS, "balance_on = 'area'"),
    "additive": ("additive", "pure_premium", TERMS),
    "bailey": ("bailey", "pure_premium", TERMS),
    "chi_square": ("bailey", "pure_premium", TERMS, "form = 'additive'\nbias = 'chi_square'"),
    "logs": ("regression", "pure_premium", ["area:power"], "transform = 'log'\nshift = 1"),
    "plane": (
        "regression",
        "severity",
        ["area", "power"],
        "quantify = 'area'\nfrequency_regressor = true",
    ),
    "claimant": ("regression", "severity", ["age"], "transform = 'log'\nper = 'claimant'"),
}
EVERY_METHOD = "".join(
    model(name, *keys) + f"[coverages.{name}]\nmodels = '{name}'\n"
    for name, keys in METHODS.items()
)

COMPARISONS = (
    model("counts", "bailey", "frequency", TERMS)
    + model("cost", "glm", "severity", ["area"])
    + model("cells", "cell_mean", "pure_premium", TERMS, "inflation = 0.1\ntrend_to = 2024")
    + "[comparisons.years]\nmodels = ['cells', ['counts', 'cost']]\nrolling = 2\n"
    + "[comparisons.folds]\nmodels = 'counts'\nfolds = 2\n"
)

SCALES = """
[deductibles.damage]
percentages = [0, 1, 2.5]
minimum = 50
by = "area"
net_of = "20 * excess"
capped_at = 3000

[bonus_malus.ncd]
classes = 5
entry = 3
claim_free = 1
per_claim = -2
column = "ncd"
structure = { model = "frequency" }
projection = { start = "book" }

[coverages.all]
models = ["frequency", "severity"]
deductible = { table = "damage", column = "excess" }
bonus_malus = { system = "ncd" }
"""

FREMTPL2 = f"""
[policies]
file = "{DATA}/freMTPL2freq.parquet"
id = "IDpol"
exposure = "least(Exposure, 1)"

[claims]
file = "{DATA}/freMTPL2sev.parquet"
policy = "IDpol"
amount = "ClaimAmount"

[factors]
VehPower = {{ expr = "least(VehPower, 9)" }}
VehAge = {{ bands = [1, 11] }}
DrivAge = {{ bands = [21, 26, 31, 41, 51, 71] }}
VehBrand = {{}}
VehGas = {{}}
Region = {{}}
BonusMalus = {{ expr = "least(BonusMalus, 150)", numeric = true }}
Density = {{ expr = "ln(Density)", numeric = true }}

[models.frequency]
response = "frequency"
terms = ["VehPower", "VehAge", "DrivAge", "VehBrand", "VehGas", "Region", "BonusMalus", "Density"]

[models.severity]
response = "severity"
terms = ["DrivAge", "VehGas"]
"""


def publish(date, **options):
    return lambda project: project.publish(date, **options)


def rerate(date=None, **options):
    return lambda project: project.rerate(date, **options)


def fit_in_batches(project):
    with mock.patch.object(limits, "CELLS", 300):
        result = project.fit()
    assert any("too many to hold in memory" in warning for warning in result.warnings)
    return result


def write_report(project):
    project.report()  # its message has the folder's name


def priced_as_predicted(project):
    _, book = every_family.spec_and_book(project._spec.path.parent)
    every_family.assert_premiums_are_predictions(project, book)


def writing(book):
    return lambda folder: write_parquet(folder / "policies.parquet", book())


write_years = writing(lambda: dated_book().drop(columns="band"))


def write_terms(folder):
    for name, frame in dated.dated_book().items():
        write_parquet(folder / f"{name}.parquet", frame)


def write_classes(folder):
    random, book = np.random.default_rng(2), synthetic_policies()
    book["id"], book["year"] = book.id // 3, 8 + book.id % 3
    book["claims"] *= 1 + (book.id % 7 == 0)
    book["excess"] = random.choice([0, 1, 2.5], len(book))
    book["ncd"] = pd.array(random.choice([1, 2, 3, 4, 5, 9, np.nan], len(book)), "Int64")
    write_parquet(folder / "policies.parquet", book)


def write_demo(folder):
    made = demo.create(folder / "made").parent
    for file in made.glob("*.parquet"):
        file.rename(folder / file.name)


CASES = {
    "life of a tariff": Case(
        EXPERIENCE + MODELS + RULES + NO_DIAGNOSTICS,
        [
            Project.run,
            publish("2023-07-01", renewal_effective="2023-10-01"),
            publish("2023-02-01"),
            rerate(keep=True),
            rerate("2024-01-01", keep=True),
            lambda project: project.impact(against="charged"),
            lambda project: project.quote(RISK),
        ],
        fills=["rejects", "two_way", "premium_history", "coverage_premiums", "impact_movers"],
    ),
    "caps and a target": Case(
        DATED + model("cost", "glm", "pure_premium", TERMS, "power = 1.5") + CAPS + NO_DIAGNOSTICS,
        [Project.fit],
        write_years,
    ),
    "no ids": Case(
        """
        policies = { file = "policies.parquet", claim_amount = "(Class - 1) * Charged" }
        factors = { fuel = {}, doors = {} }
        models.cost = { response = "pure_premium", family = "gaussian", terms = ["fuel", "doors"] }
        """,
        [Project.run, publish("2024-01-01"), Project.impact, Project.export, write_report],
        fills=["draft_premiums", "impact"],
    ),
    "dates, costs and a sample": Case(
        EARNED + NO_DIAGNOSTICS,
        data=write_terms,
        fills=[
            "cost_steps",
            "one_way_indices",
            "bonus_malus_history",
            "sampled_policies",
            "indication",
            "draft_premiums",
        ],
    ),
    "every family and link": Case(
        lambda folder: every_family.spec_and_book(folder)[0] + NO_DIAGNOSTICS,
        [Project.fit, priced_as_predicted],
        data=lambda _: None,
    ),
    "every other method": Case(
        DATED + EVERY_METHOD + NO_DIAGNOSTICS,
        [Project.fit],
        write_years,
        fills=["draft_coverage_premiums"],
    ),
    "comparisons": Case(
        DATED + COMPARISONS, [Project.compare], write_years, fills=["comparison_double_lift"]
    ),
    "selection and diagnostics": Case(
        SPEC.replace('id = "id"', 'id = "id"\nperiod = "id % 2"') + "[diagnostics]\nenvelope = 3",
        [lambda project: project.fit("frequency"), lambda project: project.select("frequency")],
        writing(lambda: synthetic_policies(1000)),
        fills=["actual_expected", "association", "stability", "influence", "envelope", "selection"],
    ),
    "cells in batches": Case(
        BOOK + model("m", "glm", "frequency", ["area", "power"]),
        [fit_in_batches],
        writing(lambda: synthetic_policies(500)),
        fills=["coefficients"],
    ),
    "judgement": Case(
        judged.spec(EVERY_KIND + SEVERITY),
        [Project.fit],
        writing(lambda: judged.book().assign(id=lambda rows: "P" + rows.id.astype(str))),
        fills=["shrinkage", "draft_premiums"],
    ),
    "deductibles and bonus-malus": Case(
        SPEC.replace('id = "id"', 'id = "id"\nperiod = "year"\nsum_insured = "100 * power"')
        + SCALES
        + NO_DIAGNOSTICS,
        data=write_classes,
        fills=["deductibles", "bonus_malus_classes"],
    ),
}

# Whole portfolios, which `make test` leaves out.
LARGE_CASES = {
    "demo": Case(
        (ROOT / "templates/demo.toml").read_text(encoding="utf-8"),
        [Project.run, publish(demo.EFFECTIVE), rerate(demo.EFFECTIVE)],
        write_demo,
        fills=["one_way", "coefficients", "premiums"],
    ),
    "freMTPL2": Case(
        FREMTPL2, data=lambda _: data("freMTPL2freq.parquet"), fills=["one_way", "draft_premiums"]
    ),
}
