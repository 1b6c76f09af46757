"""From pure premium to price, on tariffs small enough to work out by hand."""

import datetime as dt
from decimal import Decimal

import duckdb
import numpy as np
import pandas as pd
import pytest
from scipy import stats

from rating_engine import InputError
from rating_engine.engines.sql import fragment, quoted
from tests.support import project

# The pure premium is 100 in the north and 200 in the south.
EXPERIENCE = pd.DataFrame(
    {"area": ["north", "south"], "years": 10, "n": [1, 2], "cost": [1000, 2000]}
)
FLAT = """
[policies]
file = "policies.parquet"
exposure = "years"
claim_count = "n"
claim_amount = "cost"
[models]
frequency = { response = "frequency", terms = "area" }
severity = { response = "severity" }
[factors.area]
[book]
file = "book.parquet"
id = "id"
"""
COVERAGE = '[coverages.own]\nmodels = ["frequency", "severity"]\n'


def priced(folder, keys, spec=FLAT, **columns):
    book = pd.DataFrame({"area": "north", **columns}).reset_index(names="id")
    motor = project(folder, spec + keys, policies=EXPERIENCE, book=book)
    motor.fit()
    return motor, motor.view("draft_premiums").sort_values("id")


def test_the_steps_come_in_their_stated_order(tmp_path):
    keys = f"""term = "months / 12"
    {COVERAGE}
    fixed_expense = 20
    variable_expense = 0.2
    profit = 0.05
    minimum_premium = 150
    tax = 0.1
    [adjustments.garage]
    rates = {{ yes = 0.9, no = 1 }}
    """
    motor, rows = priced(
        tmp_path,
        keys,
        area=["south", "north", "north"],
        garage=["yes", "no", "yes"],
        months=[12, 3, 6],
    )
    assert rows.pure_premium.tolist() == pytest.approx([200, 100, 100])
    # (200 + 20) / 0.75 × 0.9 × 1.1;  160 × 0.25 × 1.1;  the minimum of 150 × 0.5 × 1.1
    assert rows.premium.tolist() == [290.40, 44.00, 82.50]
    assert motor.view("draft_coverage_premiums").sort_values("id").tax.tolist() == [
        26.40,
        4.00,
        7.50,
    ]
    quote = motor.quote(area="north", garage="YES", months=6)
    steps = {step["step"]: float(step["amount"]) for step in quote.steps}
    expected = {
        "pure premium": 100,
        "expenses and profit": 160,
        "garage": 144,
        "minimum premium": 150,
        "pro rata": 75,
        "tax": 82.5,
    }
    assert {name: steps[name] for name in expected} == pytest.approx(expected)
    assert list(expected) == [name for name in steps if name in expected]
    assert quote.premium == Decimal("82.50")
    assert motor.quote(area="north", garage="no").premium == Decimal("176.00")


@pytest.mark.parametrize(
    ("round_to", "rates", "expected"),
    [
        (0.01, [1.00005, 1.00015, 1.000049], [100.01, 100.02, 100.00]),
        (5, [1.025, 1.0249, 1.075], [105, 100, 110]),
    ],
)
def test_ties_round_up(tmp_path, round_to, rates, expected):
    keys = f"[pricing]\nround_to = {round_to}\n[adjustments.x]\nbands = [1, 2]\nrates = {rates}"
    assert priced(tmp_path, keys, x=[0, 1, 2])[1].premium.tolist() == expected


def test_the_tax_is_that_of_the_rounded_premium(tmp_path):
    keys = f"{COVERAGE}fixed_expense = 2.4\ntax = 0.1\n[pricing]\nround_to = 5"
    motor, _ = priced(tmp_path, keys, area=["north"])
    charged = motor.view("draft_coverage_premiums").iloc[0]
    assert (charged.premium, charged.tax) == (115, 10.45)


def test_nothing_doubtful_is_priced_silently(tmp_path):
    keys = """
    [pricing.refer]
    luxury = "worth > 100"
    [adjustments.age]
    bands = [25]
    rates = [1.5, 1]
    missing = ">=25"
    """
    _, rows = priced(
        tmp_path,
        keys,
        area=["east", None, "east", "north", "north", "north", " NORTH "],
        worth=[1, 1, 500, None, 1, 1, 1],
        age=["30", "30", "30", "30", "thirty", "inf", None],
    )
    assert rows.reason[:6].tolist() == [
        'area has the unknown level "east"',
        "area is missing",
        "referred: luxury",
        "a value is missing for the rule: luxury",
        "age cannot be read",
        'age is "inf"',
    ]
    assert (
        rows.premium.notna().tolist() == rows.pure_premium.notna().tolist() == [False] * 6 + [True]
    )


def test_unknown_and_missing_name_the_level_that_prices_them(tmp_path):
    spec = FLAT.replace("[factors.area]", '[factors.area]\nunknown = "south"\nmissing = "north"')
    assert priced(tmp_path, "", spec, area=["east", None, ""])[1].premium.tolist() == [
        200,
        100,
        100,
    ]


def test_policies_that_take_a_fallback_rate_are_counted(tmp_path):
    spec = FLAT.replace("[factors.area]", '[factors.area]\nunknown = "south"\nmissing = "south"')
    keys = "[adjustments.garage]\nrates = { yes = 0.9 }\notherwise = 1\n"
    keys += "[pricing.refer]\nodd = 'id = 5'"
    areas = ["east", "west", " SOUTH", None, "north", "moon"]
    motor, _ = priced(tmp_path, keys, spec, area=areas, garage=["no", *["yes"] * 3, "no", "no"])
    motor.publish("2025-01-01")
    result = motor.rerate()
    assert result.runs.priced_by_fallback[0] == 3
    assert "3 took the `unknown` or `otherwise` rate of area (2), garage (2)." in result.message


def test_a_policy_pays_only_for_what_it_holds(tmp_path):
    spec = FLAT.replace(
        'file = "policies.parquet"', "query = \"select *, true as insured from 'policies.parquet'\""
    )
    insured = pd.array([True, False, None], dtype="boolean")
    motor, rows = priced(
        tmp_path,
        COVERAGE + 'holds = "insured"\nminimum_premium = 120',
        spec,
        area=["north", "east", "north"],
        insured=insured,
    )
    assert rows.premium.fillna(-1).tolist() == [120, 0, -1]
    assert sorted(motor.view("draft_coverage_premiums").id) == [0, 2]


@pytest.mark.parametrize(
    ("covered", "start", "end", "years"),
    [
        (False, "2024-01-01", "2025-01-01", 1),
        (True, "2024-01-01", "2024-12-31", 1),
        (False, "2024-02-29", "2025-02-28", 1),
        (True, "2024-02-29", "2025-02-28", 1),
        (False, "2023-07-01", "2024-01-01", 184 / 366),
        (False, "2025-03-01", "2027-03-31", 2 + 30 / 366),
    ],
)
def test_a_term_between_dates(covered, start, end, years):
    term = fragment("calendar.years_between", quoted("a"), quoted("b"), covered)
    dates = [dt.date.fromisoformat(date) for date in (start, end)]
    assert duckdb.connect().execute(
        f"select {term} from (select ? as a, ? as b)", dates
    ).fetchone()[0] == pytest.approx(years)


def test_a_term_that_ends_before_it_starts_has_no_price(tmp_path):
    _, rows = priced(
        tmp_path, 'start = "a"\nend = "b"', a=["2025-01-01"] * 2, b=["2025-03-15", "2024-01-01"]
    )
    assert rows.premium.fillna(-1).tolist() == [20, -1]


def test_caps_hold_for_renewals_and_yield_to_the_minimum(tmp_path):
    keys = f'premium = "paid"\nrenewal = "renews"\n{COVERAGE}minimum_premium = 60\n'
    keys += "[pricing]\nmax_rise = 0.1\nmax_fall = 0.2"
    _, rows = priced(tmp_path, keys, paid=[80, 200, 95, 80, 20, None], renews=[1, 1, 1, 0, 1, 1])
    assert rows.premium.fillna(-1).tolist() == [88, 160, 100, 100, 60, -1]


@pytest.mark.parametrize(
    ("target", "total"), [("target_total = 700", 700), ("target_loss_ratio = 0.8", 500 / 0.8 * 1.1)]
)
def test_the_base_rate_meets_a_target_after_caps_and_minimums(tmp_path, target, total):
    keys = f'premium = "paid"\n{COVERAGE}minimum_premium = 190\ntax = 0.1\n'
    keys += f"[pricing]\nmax_rise = 0.1\n{target}"
    _, rows = priced(tmp_path, keys, area=["north", "south", "south"], paid=[None, 200, None])
    assert rows.premium.tolist() == pytest.approx([209, 220, total - 429], abs=0.011)
    assert rows.pure_premium.tolist() == pytest.approx([100, 200, 200])


def test_a_target_that_caps_forbid_is_refused(tmp_path):
    with pytest.raises(InputError, match="target_total cannot be met"):
        priced(
            tmp_path,
            'premium = "paid"\n[pricing]\nmax_rise = 0.1\ntarget_total = 900',
            paid=[100, 100],
        )


def test_the_normal_distribution_in_sql_is_exact_in_both_tails():
    points = pd.DataFrame({"x": np.linspace(-12, 8, 401)})
    found = (
        duckdb.connect()
        .sql(f"select {fragment('links.normal_cdf', quoted('x'))} from points")
        .fetchall()
    )
    np.testing.assert_allclose(np.ravel(found), stats.norm.cdf(points.x), rtol=1e-13)


def test_a_quote_names_what_it_lacks(motor):
    motor.run()
    with pytest.raises(InputError, match=r'also needs "power".*Did you mean "power"'):
        motor.quote(age=30, area="north", powr=100)
    quote = motor.quote({"AGE": 30, "area": "east", "power": 100})
    assert (quote.premium, quote.reason) == (None, 'area has the unknown level "east"')
    assert quote.warnings == ["No version is published, so this quote is from the draft."]
