"""Numbers and dates, written by Python's own formatters, are read back exactly or refused."""

import datetime as dt
import math

import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from rating_engine.engines.files import decimal_mark, read_number
from rating_engine.errors import InputError

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=200)
few = settings(seeded, max_examples=20, suppress_health_check=[HealthCheck.function_scoped_fixture])


@st.composite
def written_numbers(draw):
    """Some values, their texts in one style, and its decimal mark."""
    decimal = draw(st.sampled_from(".,"))
    thousands = draw(st.sampled_from(["", ".,".replace(decimal, ""), " ", "\u00a0", "'"]))
    currency = draw(st.sampled_from(["{}", "${}", "{} €", "CHF {}"]))
    negative = draw(st.sampled_from(["-{}", "({})", "{}-", "\u2212{}"]))
    places = draw(st.integers(0, 4))
    sizes = st.integers(-9999, 9999) | st.integers(-(10**13), 10**13)
    values = [units / 10**places for units in draw(st.lists(sizes, min_size=1, max_size=30))]

    def write(value):
        digits = f"{abs(value):_.{places}f}".replace(".", decimal).replace("_", thousands)
        return (negative if value < 0 else "{}").format(currency.format(digits))

    return values, list(map(write, values)), decimal


def table(texts):
    return "x;other\n" + "".join(f"{text};a\n" for text in texts)


@seeded
@given(written_numbers())
def test_one_number_is_read_back(written):
    values, texts, decimal = written
    assert [read_number(text, decimal) for text in texts] == values
    assert decimal_mark(texts) in (decimal, None)


@seeded
@given(st.text("0123456789.,-() €e+", max_size=9), st.sampled_from(".,"))
def test_any_text_is_a_number_or_none(text, decimal):
    number = read_number(text, decimal)
    assert number is None or math.isfinite(number)


def test_one_number_with_two_values_needs_its_mark():
    with pytest.raises(InputError, match=r"1234 or 1\.234"):
        read_number("1,234")
    assert [read_number(text) for text in ("1,23", "0,123", "1,2,3")] == [1.23, 0.123, None]


def read_or_settle(opened, texts, key, value):
    """The column as it is read unaided, or else with the setting that the message names."""
    try:
        return opened(table(texts)).values("x")
    except InputError as error:
        if f"policies.{key}" not in str(error):
            raise
    return opened(table(texts), f"{key} = '{value}'").values("x")


@few
@given(written_numbers())
def test_a_column_of_numbers_is_never_misread(opened, written):
    values, texts, decimal = written
    assert read_or_settle(opened, texts, "decimal", decimal) == values


@pytest.mark.parametrize(
    ("order", "patterns"),
    [
        ("dmy", ["%d/%m/%Y", "%d.%m.%Y", "%d-%m-%y", "%d %B %Y", "%d-%b-%y"]),
        ("mdy", ["%m/%d/%Y", "%m/%d/%y", "%b %d, %Y", "%m-%d-%Y 00:00"]),
        ("ymd", ["%Y-%m-%d", "%Y/%m/%d", "%y/%m/%d"]),
    ],
)
@settings(few, max_examples=12)
@given(st.data(), st.lists(st.dates(dt.date(1965, 1, 1), dt.date(2030, 12, 31)), min_size=1))
def test_a_column_of_dates_is_never_misread(opened, order, patterns, data, days):
    pattern = data.draw(st.sampled_from(patterns))
    texts = [day.strftime(pattern) for day in days]
    assert read_or_settle(opened, texts, "date_order", order) == days
