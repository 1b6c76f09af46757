import datetime as dt
import math
from dataclasses import replace

import pandas as pd
import pytest

from rating_engine import InputError, RatingError
from rating_engine.experience.factors import Factor
from rating_engine.tariff.rates import Rate, RateModel, RateTerm
from rating_engine.tariff.tariff import Coverage, Tariff
from rating_engine.tariff.validating import problems
from tests.support import copy_of, project, query, write_parquet
from tests.tariff.test_pricer import COVERAGE, EXPERIENCE, FLAT

BOOK = pd.DataFrame(
    {
        "id": ["early", "first", "new", "renewal", "late renewal"],
        "area": "north",
        "start": pd.to_datetime(
            ["2024-12-31", "2025-06-30", "2025-07-01", "2025-07-01", "2025-09-01"]
        ),
        "renews": [False, False, False, True, True],
        "paid": [100, 125, 80, 100, 100],
    }
)
DATED = (
    FLAT + 'start = "start"\nrenewal = "renews"\npremium = "paid"\n[rerate]\nmax_unpriced = 0.2\n'
)


@pytest.fixture(scope="module")
def prepared(tmp_path_factory):
    folder = tmp_path_factory.mktemp("prepared")
    first = project(folder, DATED, policies=EXPERIENCE, book=BOOK)
    first.fit()
    first.publish("2025-01-01", note="first")
    second = project(folder, DATED + COVERAGE + "fixed_expense = 10")
    second.fit()
    second.publish("2025-07-01", renewal_effective=dt.date(2025, 9, 1))
    return folder


@pytest.fixture
def two_versions(prepared, tmp_path):
    """Version 1 charges 100. Version 2 charges 110 from July, or September for renewals."""
    return copy_of(prepared, tmp_path)


def premiums(motor):
    return motor.view("premiums").set_index("id").premium.fillna(-1)[BOOK.id].tolist()


def test_each_policy_takes_the_version_in_force_on_its_start_date(two_versions):
    run = two_versions.rerate().runs.iloc[0]
    assert premiums(two_versions) == [-1, 100, 110, 100, 110]
    assert (run.status, run.policies, run.unpriced, run.total_premium) == ("succeeded", 5, 1, 420)
    assert two_versions.view("coverage_premiums").coverage.value_counts().to_dict() == {
        "total": 2,
        "own": 2,
    }
    assert two_versions.quote(area="north", start="2025-07-01", renews=True).version == 1
    two_versions.rerate("2025-08-01")
    assert premiums(two_versions) == [110, 110, 110, 100, 100]
    with pytest.raises(InputError, match="No version is in force on 2020-01-01"):
        two_versions.rerate("2020-01-01")


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("rerate", {"as_of": ""}, "YYYY-MM-DD"),
        ("publish", {"effective": "2026-01-01", "renewal_effective": ""}, "YYYY-MM-DD"),
        ("impact", {"version": ""}, "is not a version"),
        ("withdraw", {"version": "draft"}, "cannot be withdrawn"),
        ("withdraw", {"version": None}, "is not a version"),
        ("quote", {"area": "north", "as_of": ""}, "YYYY-MM-DD"),
        ("quote", {"area": "north", "version": 0}, "no version 0"),
        ("quote", {"area": "north", "version": 2, "as_of": "2025-01-01"}, "Give one of them"),
        ("quote", {"area": "north", "start": "2025-07-01", "renews": None}, "renews is empty"),
    ],
)
def test_a_version_is_never_guessed(two_versions, method, arguments, message):
    with pytest.raises(InputError, match=message):
        getattr(two_versions, method)(**arguments)


def test_the_macro_takes_the_version_in_force(tmp_path, two_versions):
    def price(arguments):
        return query(
            tmp_path, f"with risk as (select 'north' as area) from rating.price('risk'{arguments})"
        ).premium[0]

    assert price(", as_of := '2025-06-30'") == 100
    assert price(", as_of := '2025-07-01'") == price("") == 110
    assert price(", as_of := '2025-07-01', renewal := true") == 100
    with pytest.raises(Exception, match="No version is in force"):
        price(", as_of := '2020-01-01'")
    two_versions.withdraw(2)
    assert price("") == 100


def test_a_withdrawn_version_stops_pricing_and_stays_on_record(two_versions):
    record = two_versions.withdraw(2, note="wrong expense").versions.iloc[0]
    assert (record.version, record.withdrawal_note) == (2, "wrong expense")
    two_versions.rerate()
    assert premiums(two_versions) == [-1, 100, 100, 100, 100]
    assert two_versions.quote(area="north", version=2).premium == 110
    assert set(two_versions.view("rate_table").version) == {1, 2}


def test_publishing_the_same_content_again_does_nothing(two_versions):
    two_versions.fit()
    for date in ("2025-09-01", "2026-01-01"):
        assert "Nothing was published" in two_versions.publish(date).message
    assert two_versions.versions().versions.version.tolist() == [1, 2]


def test_a_version_needs_neither_the_factors_nor_the_experience(tmp_path, two_versions):
    write_parquet(tmp_path / "policies.parquet", EXPERIENCE.assign(cost=5))
    edited = project(
        tmp_path,
        DATED.replace("[factors.area]", "[factors.area]\nexpr = 'years'"),
        book=BOOK.assign(years=10),
    )
    edited.fit()
    (tmp_path / "policies.parquet").unlink()
    edited.rerate()
    assert premiums(edited) == [-1, 100, 110, 100, 110]


def test_a_draft_that_the_spec_has_outrun_is_not_published(tmp_path, two_versions):
    with pytest.raises(InputError, match="spec has changed since the draft"):
        project(tmp_path, DATED + COVERAGE + "fixed_expense = 99").publish("2026-01-01")


def test_the_difference_between_two_versions(tmp_path, two_versions):
    dearer = project(
        tmp_path,
        DATED + COVERAGE + "fixed_expense = 12",
        policies=EXPERIENCE.assign(cost=[1500, 3000]),
    )
    dearer.fit()
    difference = dearer.versions(diff=(2, "draft"))
    assert difference.rates[["model", "term"]].values.tolist() == [["severity", "intercept"]]
    assert difference.rates.change[0] == pytest.approx(0.5)
    assert difference.rules.values.tolist() == [["coverages.own.fixed_expense", "10", "12"]]


def test_impact_against_a_version_and_against_the_premium_charged(two_versions):
    assert two_versions.impact(2, against=1).impact.change[0] == pytest.approx(0.1)
    result = two_versions.impact(against="charged")
    assert result.impact.change[0] == pytest.approx(550 / 505 - 1)
    assert result.impact_distribution.set_index("band").policies.to_dict() == {
        "-25% to -10%": 1,
        "+10% to +25%": 3,
        "+25% to +50%": 1,
    }
    assert result.impact_by_level[["factor", "level", "policies"]].values.tolist() == [
        ["area", "north", 5]
    ]
    assert result.impact_movers.groupby("direction").policy.first().to_dict() == {
        "fall": "first",
        "rise": "new",
    }


@pytest.mark.parametrize(
    ("book", "error", "message"),
    [
        (BOOK[:0], RatingError, "no policies to price"),
        (pd.concat([BOOK, BOOK[4:]]), InputError, r'"late renewal" \(2 rows\)'),
        (
            BOOK.assign(area=["north"] * 4 + ["east"]),
            RatingError,
            r'2 of 5 .* unknown level "east"',
        ),
        (BOOK.drop(columns="area"), InputError, 'reads "area", which book.parquet does not have'),
    ],
)
def test_a_bad_book_fails_and_keeps_yesterdays_premiums(
    tmp_path, two_versions, book, error, message
):
    two_versions.rerate()
    write_parquet(tmp_path / "book.parquet", book)
    with pytest.raises(error, match=message):
        two_versions.rerate()
    assert premiums(two_versions) == [-1, 100, 110, 100, 110]
    failed = two_versions.view("runs").iloc[-1]
    assert (failed.command, failed.status) == ("rerate", "failed")
    assert failed.error


def test_earlier_runs_are_kept_as_asked(tmp_path, two_versions):
    motor = project(tmp_path, DATED + "keep = 1")
    pinned = motor.rerate("2025-01-01", keep=True).runs.run[0]
    runs = [motor.rerate("2026-01-01").runs.run[0] for _ in range(3)]
    totals = motor.view("premium_history").groupby("run").premium.sum()
    assert totals.to_dict() == {pinned: 500, runs[1]: 550, runs[2]: 550}


def test_the_default_book_has_each_policys_latest_period(tmp_path):
    policies = pd.concat(
        [EXPERIENCE.assign(id=7, year=[2024, 2025]), EXPERIENCE.assign(id=[8, 9], year=2024)]
    )
    spec = FLAT.split("[book]")[0].replace("[models]", 'id = "id"\nperiod = "year"\n[models]')
    motor = project(tmp_path, spec, policies=policies)
    motor.fit()
    assert motor.view("draft_premiums").set_index("id").premium.to_dict() == {
        7: 200,
        8: 100,
        9: 200,
    }


AGE = Factor("age", "age", "banded", ["young", "middle", "old"], [25, 60])


@pytest.mark.parametrize(
    ("factor", "rates", "problem"),
    [
        (AGE, {"young": 0.1, "old": 0.2}, 'gap at "middle"'),
        (replace(AGE, edges=[60, 25]), {"young": 0}, "overlap"),
        (replace(AGE, levels=["a", "a", "b"]), {"a": 0}, 'level "a" twice'),
        (AGE, {"young": math.nan}, "not finite"),
        (AGE, {"young": -800}, "not positive"),
    ],
)
def test_an_unsound_tariff_has_its_problem_named(factor, rates, problem):
    term = RateTerm(("age",), {(level,): Rate(value) for level, value in rates.items()})
    tariff = Tariff(
        {"m": RateModel("m", "log", Rate(1), {"age": factor}, [term])}, {"c": Coverage(["m"])}
    )
    assert problem in " ".join(problems(tariff))
