import datetime as dt
from collections import Counter

import duckdb
import pandas as pd
import pytest

from rating_engine import InputError
from tests.experience.dated import DATED, dated_book, losses, terms
from tests.support import project

ONE_LOSS = losses((1, "2023-08-01", 10.0))


def keys(text):
    return DATED.replace("[claims]", f"{text}\n[claims]")


def earned(tmp_path, spec, policies, claims=ONE_LOSS):
    motor = project(tmp_path, spec, policies=policies, claims=claims)
    motor.check()
    return motor.view("experience").sort_values(["id", "period", "exposure"])


def test_a_year_of_cover_earns_one_year_whether_or_not_it_leaps(tmp_path):
    policies = terms(
        (1, "2023-07-01", "2024-07-01", None, 366),
        (2, "2022-07-01", "2023-07-01", None, 365),
        (3, "2020-02-29", "2021-02-28", None, 365),
    )
    rows = earned(tmp_path, DATED, policies)
    assert rows.period.tolist() == ["2023", "2024", "2022", "2023", "2020", "2021"]
    assert rows.premium.tolist() == pytest.approx([184, 182, 184, 181, 307, 58])
    assert rows.groupby("id").exposure.sum().tolist() == pytest.approx([1, 1, 1])


def test_an_end_that_is_covered_and_a_missing_end_key_give_the_same_year(tmp_path):
    policies = terms((1, "2023-07-01", "2024-06-30", None, 366))
    for name, spec in [
        ("a", keys("end_is_covered = true")),
        ("b", DATED.replace('end = "end"', "")),
    ]:
        assert earned(tmp_path / name, spec, policies).premium.tolist() == pytest.approx([184, 182])


@pytest.mark.parametrize(("split", "unit"), [("year", "Y"), ("quarter", "Q"), ("month", "M")])
def test_each_period_earns_what_a_count_of_its_days_gives(tmp_path, split, unit):
    book = dated_book(40)
    exposure, claims = Counter(), Counter()
    for row in book["policies"].itertuples():
        until = min(filter(pd.notna, [row.end, row.cancelled, pd.Timestamp("2024-10-01")]))
        birthdays = [row.start + pd.DateOffset(years=n) for n in range(5)]
        own = book["claims"].query(f"id == {row.id} and cost > 0").loss_date.tolist()
        days = pd.date_range(row.start, until - dt.timedelta(1))
        for day, period in zip(days, days.to_period(unit).astype(str), strict=True):
            year = sum(day >= birthday for birthday in birthdays)
            exposure[period] += 1 / (birthdays[year] - birthdays[year - 1]).days
            claims[period] += own.count(day)
    rows = earned(tmp_path, keys(f'split = "{split}"'), *book.values())
    found = rows.groupby(rows.period.str.replace("-Q", "Q"))[["exposure", "claim_count"]].sum()
    assert found.exposure.to_dict() == pytest.approx(dict(exposure))
    assert found.claim_count.to_dict() == dict(claims)


@pytest.mark.parametrize("where", ["true", "calendar_period = 2023"])
def test_what_is_read_ties_to_the_files_and_to_what_is_used_or_not(tmp_path, where):
    book = dated_book()
    motor = project(tmp_path, keys(f'where = "{where}"'), **book)
    lines = motor.check().reconciliation.groupby(["source", "status"]).sum()
    assert lines.loc["policies", "read"][["row_count", "premium"]].tolist() == pytest.approx(
        [600, book["policies"].premium.sum()]
    )
    assert lines.loc["claims", "read"][["row_count", "claim_amount"]].tolist() == pytest.approx(
        [300, book["claims"].cost.sum()]
    )
    used = motor.view("experience")
    assert lines.loc["policies", "used"][["exposure", "premium"]].tolist() == pytest.approx(
        [used.exposure.sum(), used.premium.sum()]
    )
    assert lines.loc["claims", "used"].claim_amount == pytest.approx(used.claim_amount.sum())


def test_cancelled_and_future_cover_is_unearned_and_is_no_warning(tmp_path):
    policies = terms(
        (1, "2023-01-01", "2024-01-01", "2023-09-01", 365),
        (2, "2024-01-01", "2025-01-01", None, 366),
        (3, "2024-10-01", "2025-10-01", None, 50),
        (4, "2023-01-01", "2024-01-01", "2023-01-01", 70),
    )
    result = project(tmp_path, DATED, policies=policies, claims=ONE_LOSS).check()
    lines = result.reconciliation.query("source == 'policies'")
    assert dict(
        zip(lines.reason.fillna(lines.status), lines.premium, strict=True)
    ) == pytest.approx(
        {
            "read": 851,
            "used": 243 + 274,
            "unearned after cancellation": 122,
            "unearned at the evaluation date": 92,
            "starts after the evaluation date": 50,
            "cancelled from the start": 70,
        }
    )
    assert lines.exposure.iloc[0] == pytest.approx(4)
    assert not result.warnings


def test_each_bad_date_has_its_reason(tmp_path):
    policies = terms(
        (1, "2023-01-01", "2024-01-01", "2023-09-01", 1),
        (2, None, "2024-01-01", None, 1),
        (3, "2023-01-01", None, None, 1),
        (4, "2023-01-01", "2023-01-01", None, 1),
        (5, "2023-01-01", "9999-12-31", None, 1),
    )
    dates = ["2022-12-31", "2023-01-01", "2023-08-31", "2023-09-01", "2024-10-01", None]
    claims = losses(*((1, day, 1) for day in dates), (3, "2023-05-05", 1), (9, "2023-05-05", 1))
    motor = project(tmp_path, DATED, policies=policies, claims=claims)
    motor.check()
    rejects = motor.view("rejects")
    assert sorted(zip(rejects.policy, rejects.reason, strict=True)) == [
        ("1", "loss date is missing"),
        ("1", "loss date is outside the policy's cover"),
        ("1", "loss date is outside the policy's cover"),
        ("1", "loss is after the evaluation date"),
        ("2", "start date is missing"),
        ("3", "end date is missing"),
        ("3", "its policy is rejected"),
        ("4", "end date is not after the start"),
        ("5", "term is longer than 50 years"),
        ("9", "claim has no policy"),
    ]


RENEWED = terms((1, "2022-08-01", "2023-08-01", None, 1), (1, "2023-08-01", "2024-08-01", None, 2))


def test_a_loss_on_the_renewal_date_is_the_new_terms_and_the_book_is_the_latest_term(tmp_path):
    spec = DATED + '[models.cost]\nresponse = "pure_premium"\nfamily = "quasi_poisson"'
    motor = project(tmp_path, spec, policies=RENEWED, claims=ONE_LOSS)
    motor.run()
    (claimed,) = motor.view("experience").query("claim_count > 0").itertuples()
    assert (claimed.period, claimed.exposure) == ("2023", pytest.approx(153 / 366))
    assert motor.view("draft_premiums").premium.tolist() == [5]


def test_claims_with_no_date_keep_the_term_whole(tmp_path):
    spec = DATED.replace('date = "loss_date"', "")
    rows = earned(tmp_path, spec, RENEWED[1:])
    assert rows[["period", "exposure", "claim_count"]].values.tolist() == [["2023", 1, 1]]


def test_a_bonus_malus_class_moves_once_a_year_though_terms_are_split(tmp_path):
    scale = """
    [bonus_malus.scale]
    classes = 9
    entry = 5
    claim_free = 1
    per_claim = -2
    structure = { frequencies = [0.1, 0.3], weights = [0.5, 0.5] }
    """
    motor = project(tmp_path, keys('split = "month"') + scale, policies=RENEWED, claims=ONE_LOSS)
    motor.bonus_malus()
    moves = motor.view("bonus_malus_history").query("policies > 0")
    assert moves[["period", "class"]].values.tolist() == [["2022", 5], ["2023", 6]]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        (keys("end_is_covered = true"), r'"1" on 2023-08-01. If a term ends on the day'),
        (keys('exposure = "premium"'), "both exposure and start"),
        (DATED.replace("evaluation_date = 2024-09-30", ""), "no evaluation_date"),
        (DATED.replace("2024-09-30", '"30/09/2024"'), "Write the date as YYYY-MM-DD"),
        (DATED.replace("2024-09-30", "2014-09-30"), "starts after the evaluation date"),
        (DATED.replace('date = "loss_date"', ""), r"Add claims\.date"),
        (keys('split = "month"\nclaim_count = 0'), "policies.claim_count have no date"),
        (DATED.replace('start = "start"', 'start = "premium"'), "policies.start must be a date"),
    ],
)
def test_dates_that_cannot_be_trusted_are_refused(tmp_path, spec, message):
    with pytest.raises(InputError, match=message):
        project(tmp_path, spec, policies=RENEWED, claims=ONE_LOSS).check()


AGES = """
[policies]
file = "policies.parquet"
id = "id"
claim_amount = "cost"
[factors.age]
expr = "age_at(born, start)"
bands = [25]
[models.cost]
response = "pure_premium"
family = "quasi_poisson"
terms = ["age"]
"""
BIRTHS = pd.DataFrame(
    {
        "id": [1, 2, 3, 4, 5],
        "born": ["2000-02-29", "2000-02-29", "2000-06-15", "2000-06-15", "2065-01-01"],
        "start": pd.to_datetime(
            ["2025-02-28", "2025-03-01", "2025-06-14", "2025-06-15", "2025-06-15"]
        ),
        "cost": [300, 100, 300, 100, 0],
    }
)


@pytest.mark.parametrize(
    "born",
    [BIRTHS.born, pd.to_datetime(BIRTHS.born), BIRTHS.born.str.replace("-", "").astype(int)],
    ids=["text", "date", "number"],
)
def test_an_age_turns_on_the_birthday_in_fitting_and_in_pricing(tmp_path, born):
    motor = project(tmp_path, AGES, policies=BIRTHS.assign(born=born))
    motor.run()
    assert motor.view("experience").sort_values("id").age.tolist() == ["<25", ">=25"] * 2
    prices = motor.view("draft_premiums").sort_values("id").premium
    assert prices.fillna(-1).tolist() == [300, 100, 300, 100, -1]
    quotes = [motor.quote(born=born[2], start=day) for day in ("2025-06-14", "2025-06-15")]
    assert [quote.premium for quote in quotes] == [300, 100]
    exported = motor.export(version="draft", table="book").message
    book = BIRTHS.assign(born=born)
    alone = duckdb.connect().register("book", book).sql(exported).df().sort_values("id")
    assert alone.premium.fillna(-1).tolist() == [300, 100, 300, 100, -1]


def test_a_date_of_birth_that_cannot_be_read_is_named(tmp_path):
    with pytest.raises(InputError, match=r'needs a date, and "born" .* holds "soon"'):
        project(tmp_path, AGES, policies=BIRTHS.assign(born="soon")).check()
