"""Files that could be misread get a message, and the setting that it names decides."""

import datetime as dt
import io

import openpyxl
import pytest

from rating_engine.errors import InputError

MARCH, APRIL = dt.date(2024, 3, 4), dt.date(2024, 4, 3)


def column(*values, other="a"):
    return "x;other\n" + "".join(f"{value};{other}\n" for value in values)


@pytest.mark.parametrize(
    ("values", "message", "setting", "expected"),
    [
        (
            ["850", "1.234"],
            r"line 3.*1\.234 or 1234.*policies\.decimal",
            "decimal = ','",
            [850, 1234],
        ),
        (["1,234"], r"1234 or 1\.234", "decimal = ','", [1.234]),
        (
            ["0,5", "0.25", "1,5"],
            "line 3.*mixes decimal",
            "text_columns = 'X'",
            ["0,5", "0.25", "1,5"],
        ),
        (["03/04/2024"], r"line 2.*policies\.date_order", "date_order = 'mdy'", [MARCH]),
        (["03/04/2024"], r"line 2.*policies\.date_order", "date_order = 'dmy'", [APRIL]),
        (["24/03/04"], '"dmy".*"ymd"', "date_order = 'ymd'", [MARCH]),
        (["SE", "NA", "M"], r"line 3.*missing_values", "missing_values = []", ["SE", "NA", "M"]),
        (["SE", "NA"], r"line 3.*missing_values", "missing_values = ['NA', '']", ["SE", None]),
        (
            ["1,23457E+17"],
            "digits a spreadsheet has dropped",
            "text_columns = 'x'",
            ["1,23457E+17"],
        ),
        (["€5", "$6"], r"amounts in \$ and €", "text_columns = 'x'", ["€5", "$6"]),
    ],
)
def test_a_doubt_names_its_setting(opened, values, message, setting, expected):
    doubtful = opened(column(*values))
    assert doubtful.values("other") == ["a"] * len(values)
    for use in ("x", "coalesce(x, x)"):
        with pytest.raises(InputError, match=message):
            doubtful.values(use)
    assert opened(column(*values), setting).values("x") == expected


@pytest.mark.parametrize(("rows", "other"), [(2, "0,5"), (60, "a")])
def test_one_slip_does_not_decide_a_column(opened, rows, other):
    with pytest.raises(InputError, match=r"12\.5 or 12500"):
        opened(column("8.5", *["12.500"] * rows, other=other)).values("x")


def test_a_stated_decimal_comma_does_not_overrule_a_column_of_points(opened):
    years = column("0.125", "1.000")
    with pytest.raises(InputError, match=r'line 2.*"0\.125".*"1\.000".*text_columns'):
        opened(years, "decimal = ','").values("x", "number")
    assert opened(years, "decimal = ','\ntext_columns = 'x'").values("x", "number") == [0.125, 1]


def test_dates_in_both_orders_are_refused(opened):
    with pytest.raises(InputError, match=r'line 4.*"12/31/2024", which is not day first'):
        opened(column("13/01/2024", "14/01/2024", "12/31/2024")).values("x")


@pytest.mark.parametrize(
    ("value", "other", "expected", "told"),
    [
        ("1.234", "0,5", 1234, "policies.decimal"),
        ("1.234", "0.5", 1.234, "policies.decimal"),
        ("03/04/2024", "12/31/2024", MARCH, "policies.date_order"),
    ],
)
def test_other_columns_settle_a_doubt_aloud(opened, caplog, value, other, expected, told):
    assert opened(column(value, other=other)).values("x") == [expected]
    assert told in caplog.text


@pytest.mark.parametrize(
    "codes",
    [
        ["01000", "75001"],
        ["01", "2A", "35"],
        ["1234567890123456789", "1234567890123456788"],
        ["2E1", "3E1"],
        ["01.10", "02.20"],
        ["None", "Garage"],
        ["50%", "60%"],
    ],
    ids=str,
)
def test_codes_stay_as_written(opened, codes):
    assert opened(column(*codes)).values("x") == codes


def test_a_long_integer_loses_no_digit(opened):
    assert opened(column("900719925474099301.0", "7")).values("x") == [900719925474099301, 7]


def test_a_stated_marker_may_be_a_number(opened):
    assert opened(column("9998", "9999"), "missing_values = [9999]").values("x") == [9998, None]


def test_an_empty_column_suits_any_expression(opened):
    file = opened("cancelled,expiry,n,loss date\n,2024-03-04,1,\n")
    assert file.values("coalesce(cancelled, expiry)", "date") == [MARCH]
    assert file.values("n + coalesce(cancelled, 0)", "number") == [1]
    assert file.values('month("loss date")') == [None]


def test_times_are_kept(opened):
    found = opened(column("31/01/2024 1:05 PM", "2024-02-01T12:00:30Z", "2024-02-02")).values("x")
    assert list(map(str, found)) == [
        "2024-01-31 13:05:00",
        "2024-02-01 12:00:30",
        "2024-02-02 00:00:00",
    ]


def test_a_year_is_not_taken_for_an_excel_date(opened):
    with pytest.raises(InputError, match=r'must be a date.*"2024"'):
        opened(column("2024")).source.read("x", "policies.start", "date")


def test_respelt_levels_are_one_and_the_user_is_told(opened, caplog):
    assert opened(column("Île ", "I\u0302le")).values("x") == ["Île", "Île"]
    assert "padding or Unicode form" in caplog.text


def test_a_bad_value_on_the_last_of_a_million_lines(opened, caplog):
    file = opened("Policies\nx;n\n" + "1.000,5;1\n" * 999_997 + "1,5 years;1\n")
    number = file.source.bind("x", "policies.exposure", "number").sql
    assert "policies.csv, line 1,000,000" in caplog.text
    total = f"select sum({number}) as total from {file.source.relation}"
    assert file.source.engine.execute(total) == [{"total": 1000.5 * 999_997}]
    with pytest.raises(InputError, match=r"policies\.exposure must be a number.*line 1,000,000"):
        file.source.read("x", "policies.exposure", "number")
    with pytest.raises(InputError, match='line 1,000,000: "x" holds "1,5 years"'):
        file.values("x * 2")


def test_a_bad_date_is_found_past_quoted_line_breaks(opened, caplog):
    content = 'x,note\n2024-03-04,"two\nlines"\n\n2023-02-29,\n'
    assert opened(content).values("x", "date") == [MARCH, None]
    assert 'line 5: "x" holds "2023-02-29", which is not a date' in caplog.text


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("a,b,c\n1,2,3\n1,0,5,3\n", "line 3.*has 4 cells"),
        ("a,b,c\n1,2,3\n1,2\n4,5,6\n", "line 3.*has 2 cells"),
        ("a,b,c\n1,2,3\n4,5", "line 3.*has 2 cells"),
        ('a,b\n1,"x\n2,y\n', "line 2: a quotation mark"),
        ("1,2\n3,4\n", r"no row of column names.*policies\.header_line"),
        ("", "is empty"),
        ("a,b,c\nx,1,2\ny,3,4\nTotal,9,9\n", r"not the sum.*policies\.footer_rows"),
        (b"\xd0\xcf\x11\xe0" + bytes(99), "old or password-protected"),
        (b"PK\x03\x04" + bytes(99), "damaged"),
        (b"PAR1" + bytes(99), "cannot read"),
    ],
    ids=lambda value: repr(value)[:30],
)
def test_a_broken_table_is_refused(opened, content, message):
    with pytest.raises(InputError, match=message):
        opened(content)


@pytest.mark.parametrize(
    "content",
    [
        "cover,n,cost\nTotal,1,10\nPartial,1,10\nTotal,2,20\n",
        "id,cover,cost\n1,Partial,10\n2,Partial,10\n3,Total,20\n",
        "zone,n,cost\nA,1,100\nB,2,200\nC,3,300\n",
        "id,n,cost\nP1,1,100\nP2,2,200\nP3,,\n",
    ],
)
def test_a_last_row_of_data_is_kept(opened, content):
    assert len(opened(content).values("cost")) == 3


def test_the_header_and_footer_can_be_stated(opened):
    content = "a,b\nx,y\n1,2\nTotal,9\n"
    assert opened(content, "header_line = 2\nfooter_rows = 1").values("y") == [2]
    assert opened(content, "header_line = 2\nfooter_rows = 0").values("y") == [2, 9]


def test_subtotals_are_pointed_out(opened, caplog):
    opened("zone,age,n\nA,1,5\nA,2,5\nA Total,,10\nB,1,7\n")
    assert 'line 4: "zone" holds "A Total", in a row that looks like a subtotal' in caplog.text


def test_two_columns_of_one_name_cannot_be_used(opened):
    file = opened("id,cost,Cost ,n\n1,2,3,4\n")
    assert file.values("id") == [1]
    with pytest.raises(InputError, match="more than one column"):
        file.values("cost")


def test_an_uncalculated_formula_is_not_read_as_empty(opened):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["a", "b"], [1, "=A2*2"]):
        book.active.append(row)
    book.save(saved)
    with pytest.raises(InputError, match="formula in B2"):
        opened(saved.getvalue(), file="p.xlsx")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("sheet = 'a'", "does not apply"),
        ("encoding = 'klingon'", "not an encoding"),
        ("separator = ';;'", "one character"),
        ("text_columns = 'othr'", 'Did you mean "other"'),
        ("header_line = 9", "has no names"),
    ],
)
def test_a_wrong_setting_is_refused(opened, keys, message):
    with pytest.raises(InputError, match=message):
        opened(column("1"), keys)
