"""Judgement in the tariff: rebalanced, published with its notes, and refused where it cannot be."""

import numpy as np
import pytest

from rating_engine import InputError
from rating_engine.models.glm.families import FAMILIES
from tests.models.judgement.books import book, fitted, rates, spec
from tests.support import project

SEVERITY = """
[models.s]
response = "severity"
terms = ["area", "power"]
[coverages.c]
models = ["m", "s"]
"""
EVERY_KIND = """
terms = ["age", "area", "power", "year", "zone"]
fixed = { area = { north = 1, west = 1.5 } }
control = ["year"]
monotone = { age = "decreasing" }
smooth = ["power"]
shrink = ["zone"]
"""


def total(motor):
    premiums = motor.view("draft_premiums").sort_values("id")
    return premiums.pure_premium.to_numpy() @ book().exposure


@pytest.mark.parametrize("trend", ["", 'trend = "year"\ntrend_to = 2023\n'])
def test_judgement_leaves_the_total_of_the_tariff_as_it_was(tmp_path, trend):
    terms, year = f'terms = ["age", "area", "year"]\n{trend}', "numeric = true"
    judgement = 'fixed = { area = { north = 1, west = 3 } }\nmonotone = { age = "increasing" }'
    free = fitted(tmp_path / "free", terms + SEVERITY, year=year)
    judged = fitted(tmp_path / "judged", terms + judgement + SEVERITY, year=year)
    ours, theirs = (motor.view("draft_rate_table") for motor in (judged, free))
    assert ours.indicated_relativity[:-1].tolist() == pytest.approx(theirs.relativity.tolist())
    assert ours.model.iloc[-1] == "c_rebalancing"
    assert abs(ours.relativity.iloc[-1] - 1) > 1e-4
    costs = [motor.view("balance").predicted_cost.item() for motor in (judged, free)]
    assert costs[0] == pytest.approx(costs[1], rel=1e-10)
    assert trend or total(judged) == pytest.approx(total(free), rel=1e-10)


def test_rows_outside_the_fit_do_not_sway_the_rebalancing(tmp_path):
    rows = book()
    rows.loc[0, ["zone", "exposure", "claims", "cost"]] = 99, 0.001, 1, 500
    rows.loc[rows.id > 2900, "zone"] = 99
    keys = 'terms = ["zone"]\nshrink.zone = 30\nwhere = "id <= 2900"'
    motor = fitted(tmp_path, keys, rows=rows)
    assert rates(motor, "zone").indicated_relativity["99"] > 1000
    assert set(motor.view("draft_rate_table").model) == {"m"}


def test_a_version_keeps_its_judgement_through_a_rate_manual(tmp_path):
    motor = fitted(tmp_path, EVERY_KIND + SEVERITY)
    drafted = motor.view("draft_premiums").sort_values("id").premium.tolist()
    motor.publish("2020-01-01")
    notes = (
        motor.view("rate_table", model="m").groupby("term").note.agg(lambda n: n.dropna().iloc[0])
    )
    assert [note.split()[0].rstrip(":") for note in notes] == [
        *("monotone", "fixed", "control", "smooth", "smooth", "credibility")
    ]
    assert rates(motor, "area", "rate_table").indicated_relativity["west"] < 1.4
    motor.export(tmp_path / "manual.xlsx")
    motor.import_(tmp_path / "manual.xlsx")
    assert motor.view("draft_premiums").sort_values("id").premium.tolist() == drafted


@pytest.mark.parametrize("family", FAMILIES.values(), ids=FAMILIES)
def test_every_family_takes_what_its_link_allows(tmp_path, family):
    link = "log" if "log" in family.links else family.links[0]
    keys = f'{EVERY_KIND}family = "{family.name}"\nlink = "{link}"\n'
    keys += "power = 1.5\n" * (family.name == "tweedie")
    if link != "log":
        keys = "\n".join(k for k in keys.splitlines() if not k.startswith(("fixed", "shrink")))
        keys = keys.replace(', "zone"', "")
    text = spec(keys, family.responses[0]).replace('"cost"', '"cost"\nsum_insured = 20000')
    motor = project(tmp_path, text, policies=book(1500))
    assert motor.fit().models.converged.all()
    assert (np.diff(rates(motor, "age").relativity) <= 0).all()
    assert motor.view("draft_premiums").reason.isna().all()


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("fixed.area = { west = 1.2 }", "does not say what fixed.area is relative to"),
        ("fixed.area = { west = 1 }", "does not say what fixed.area is relative to"),
        ("fixed.area = { north = 1, wset = 2 }", 'Did you mean "west"'),
        ("fixed.area = { north = 1, west = -0.1 }", "0.9 is a discount of 10%"),
        ("fixed.area = 1.2", "needs relativities by level"),
        ("fixed.age = { 41 = 1, 45 = 2 }", "twice in fixed.age"),
        ("fixed.age = { 41.5 = 1 }", "Put the level in quotes"),
        ("fixed.year = { 2020 = 0.9, 2021 = 1 }", "it is the base of year"),
        ("fixed.power = 2", "one unit of the factor"),
        ('fixed.power = 1.001\nlink = "identity"', "needs the log link"),
        ('shrink = "area"\nmethod = "bailey"', 'the method "bailey" does not read'),
        ('shrink = "zone"', "not among the model's terms. Add it"),
        ('shrink = "power"', "is numeric"),
        ("shrink.area = 0", "models.m.shrink.area"),
        ('shrink = "area"\nwhere = "id < 5"', "too few policies with claims"),
        ('shrink = "age"\nmonotone.age = "increasing"', "only smooth and monotone go together"),
        ('monotone.area = "increasing"', 'its level "north" is not a number'),
        ('monotone.age = "up"', 'cannot be "up"'),
        ('smooth = "age"', "is not numeric"),
        ("smooth.power = 0", "needs a number of parameters"),
        ("smooth.power = [90, 50]", "lowest first"),
        ("smooth.power = [50, 300, 400]", "an end of its curve has no data"),
        ("control.year = 2030", "not one of its levels"),
        ("control.power = 2000", "to go beyond them"),
        ('control.power = "high"', "Give a number"),
        ('control = "power"\ntrend = "power"', "as its trend"),
        ("control.year = 2022\ninflation = 0.05", "at its average"),
    ],
)
def test_refusals(tmp_path, keys, message):
    terms = 'terms = ["age", "area", "power", "year"]\n'
    with pytest.raises(InputError, match=message):
        fitted(tmp_path, terms + keys, rows=book(300), year="base = 2020")


def test_a_factor_in_an_interaction_is_refused(tmp_path):
    with pytest.raises(InputError, match='also in "age:area"'):
        fitted(tmp_path, 'terms = ["age:area"]\nshrink = "area"')
