"""Each way of saving one table gives exactly the clean table."""

import datetime as dt
import gzip
import io
import unicodedata

import openpyxl
import pytest

from rating_engine.errors import InputError

STARTS = [dt.date(2023, 1, 5), dt.date(2024, 2, 29), dt.date(2023, 11, 25), dt.date(2023, 3, 4)]
CLEAN = {
    "policy": ("text", [f"9007199254740993000{i}" for i in range(4)]),
    "start": ("date", STARTS),
    "exposure": ("number", [1.0, 0.5, 0.253, 0.75]),
    "région": ("text", ["Île-de-France", "Côte, nord", None, "Bretagne"]),
    "postcode": ("text", ["01000", "35000", "06000", "35000"]),
    "age": ("integer", [34, None, 22, 45]),
    "amount": ("number", [0.0, 1234.56, -350.2, 1500000.0]),
    "fleet": ("boolean", [True, False, True, False]),
}


def rows(missing="", **writers):
    columns = [
        [name, *(missing if v is None else writers.get(name, str)(v) for v in values)]
        for name, (_, values) in CLEAN.items()
    ]
    return [list(row) for row in zip(*columns, strict=True)]


def text(table=None, separator=",", quote_all=False, **writers):
    def cell(value):
        return f'"{value}"' if quote_all or separator.strip(" ") in value else value

    return "".join(separator.join(map(cell, row)) + "\n" for row in table or rows(**writers))


def european(thousands):
    return lambda x: f"{x:,}".replace(",", "_").replace(".", ",").replace("_", thousands)


def dated(pattern):
    return text(start=lambda day: day.strftime(pattern))


def accounting(x):
    return f"(${-x:,.2f})" if x < 0 else f" ${x:,.2f} " if x else " $-   "


PLAIN = text()
HEADER, *BODY = PLAIN.splitlines(keepends=True)
FRENCH_MONTHS = {1: "janv.", 2: "févr.", 3: "mars", 11: "nov."}
FORMS = {
    "clean": PLAIN,
    "byte-order mark": PLAIN.encode("utf-8-sig"),
    "utf-16 with tabs": text(separator="\t").replace("\n", "\r\n").encode("utf-16"),
    "latin-1": PLAIN.encode("latin-1"),
    "windows-1252": text(amount=lambda x: f"{x} €").encode("cp1252"),
    "gzip": gzip.compress(PLAIN.encode()),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "mixed line ends": PLAIN.replace("\n", "\r\n", 3).rstrip(),
    "pipes, all quoted": text(separator="|", quote_all=True),
    "spaces after separators": text(separator=",  "),
    "trailing separators": PLAIN.replace("\n", ",\n"),
    "declared separator": "sep=;\n" + text(separator=";"),
    "decimal commas": text(separator=";", exposure=european(""), amount=european(".")),
    "thousands spaces": text(separator=";", exposure=european(""), amount=european("\u202f")),
    "accounting": text(amount=accounting),
    "trailing minus": text(amount=lambda x: f"{abs(x)}{'-' * (x < 0)}"),
    "exponents": text(exposure=lambda x: f"{x:.2E}", age=lambda x: f"{x:.1e}"),
    "whole numbers with a point": text(age=lambda x: f"{x}.0"),
    "protected codes": text(postcode=lambda code: f'="{code}"'),
    "day first": dated("%d/%m/%Y"),
    "month first": dated("%m/%d/%Y 12:00:00 AM"),
    "dots": dated("%d.%m.%y"),
    "month names": dated("%d-%b-%y"),
    "sas dates": dated("%d%b%Y:00:00:00"),
    "french months": text(start=lambda d: f"{d.day} {FRENCH_MONTHS[d.month]} {d.year}"),
    "french booleans": text(fleet=lambda x: "VRAI" if x else "FAUX"),
    "NA": text(missing="NA"),
    "NULL": text(missing="NULL"),
    "title": "Motor policies, 2023\n\nExported:,2024-01-31\n" + PLAIN,
    "padded title": "Motor policies,,,,,,,\n,,,,,,,\n" + PLAIN,
    "group headings": "Policy,,,Risk,,,Claims,\n" + PLAIN,
    "units": HEADER + ",,years,,,years,€,\n" + "".join(BODY),
    "empty rows": HEADER + "\n,,,,,,,\n  \n".join(BODY) + ",,,,,,,\n\n",
    "header again": HEADER + BODY[0] + HEADER + "".join(BODY[1:]),
    "totals": PLAIN + "Total,,2.503,,,,1500884.36,\n",
    "totals with no label": PLAIN + ",,2.503,,,,1500884.36,\n",
    "totals and averages": PLAIN + "Total,,2.503,,,,,\nAverage,,0.63,,,,,\n",
    "totals and a note": PLAIN + "Gesamt,,2.50\n\n(4 rows affected)\n",
    "header in capitals, padded": HEADER.upper().replace(",", " , ") + "".join(BODY),
    "decomposed accents": unicodedata.normalize("NFD", PLAIN),
}


@pytest.mark.parametrize("form", FORMS)
def test_a_form_gives_the_clean_table(opened, form):
    assert opened(FORMS[form]).table() == CLEAN


@pytest.mark.parametrize(
    "writer",
    [lambda day: str((day - dt.date(1899, 12, 30)).days), lambda day: f"{day:%Y%m%d}"],
    ids=["excel", "yyyymmdd"],
)
def test_numbers_are_dates_where_a_date_is_wanted(opened, writer):
    assert opened(text(start=writer)).values("start", "date") == STARTS
    named = opened(text(start=writer).replace("start", "StartDate"))
    assert named.values("month(StartDate)") == [day.month for day in STARTS]


def workbook(*, second_table=False, epoch_1904=False):
    book = openpyxl.Workbook()
    if epoch_1904:
        book.epoch = dt.datetime(1904, 1, 1)
    book.active.append(["Exported from the policy system"])
    sheet = book.create_sheet("Policies")
    sheet.append([None, "Motor policies"])
    sheet.append([])
    sheet.append([None, *CLEAN])
    for row in zip(*(values for _, values in CLEAN.values()), strict=True):
        sheet.append([None, *row])
    sheet["F4"], sheet["F4"].number_format = 1000, "00000"
    sheet["H5"] = "1.234,56"  # typed as text, beside real numbers
    sheet.append([None, "Total", None, 2.503])
    if second_table:
        book.copy_worksheet(sheet).title = "Last year"
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


@pytest.mark.parametrize("epoch_1904", [False, True])
def test_a_workbook_gives_the_clean_table(opened, epoch_1904):
    assert opened(workbook(epoch_1904=epoch_1904), file="p.xlsx").table() == CLEAN


def test_one_of_several_sheets_must_be_chosen(opened):
    content = workbook(second_table=True)
    with pytest.raises(InputError, match=r'"Policies", "Last year".*policies\.sheet'):
        opened(content, file="p.xlsx")
    with pytest.raises(InputError, match='Did you mean "Policies"'):
        opened(content, "sheet = 'Polices'", file="p.xlsx")
    assert opened(content, "sheet = 'policies'", file="p.xlsx").table() == CLEAN


def test_parquet_stays_a_view(opened, tmp_path):
    clean = opened(PLAIN).source
    clean.engine.execute(f"copy {clean.relation} to '{tmp_path}/p [1].parquet'")
    parquet = opened(None, file="p [1].parquet")
    assert parquet.table() == CLEAN
    assert parquet.source.engine.execute("select * from duckdb_tables()") == []


def test_files_of_a_pattern_are_matched_by_their_headings(opened, tmp_path):
    table = rows()
    (tmp_path / "2022.csv").write_text(text(table[:3]), "utf-8")
    reverse = [[name.upper() for name in table[0]][::-1], *(row[::-1] for row in table[3:])]
    (tmp_path / "2023.csv").write_text(text(reverse, separator=";"), "utf-16")
    assert opened(None, file="20*.csv").table() == CLEAN


def test_brackets_in_a_name_are_not_a_pattern(opened, tmp_path):
    (tmp_path / "p1.csv").write_text(HEADER + BODY[0], "utf-8")
    assert opened(PLAIN, file="p[1].csv").table() == CLEAN
