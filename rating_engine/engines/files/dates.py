"""Dates as people write them. sql/files/values.sql applies these layouts to a column."""

import datetime as dt
import re
from typing import NamedTuple

ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}

# In English, French, Spanish and German, without accents.
_MONTH_NAMES = [
    "jan january janv janvier ene enero januar janner",
    "feb february fev fevr fevrier febrero februar",
    "mar march mars marzo marz mrz",
    "apr april avr avril abr abril",
    "may mai mayo",
    "jun june juin junio juni",
    "jul july juil juillet julio juli",
    "aug august aout ago agosto",
    "sep sept september septembre septiembre",
    "oct october octobre octubre okt oktober",
    "nov november novembre noviembre",
    "dec december decembre dic diciembre dez dezember",
]
MONTHS = {name: month for month, names in enumerate(_MONTH_NAMES, 1) for name in names.split()}

CLOCK = r"([0-9]{1,2}):([0-9]{2})(?::([0-9]{2}(?:[.][0-9]+)?))?(?: ?([AaPp])[.]? ?[Mm][.]?)?"
_TIME = f"(?:(?:[T:]|,? +){CLOCK}(?: ?(?:Z|UTC|[-+][0-9]{{2}}:?(?:[0-9]{{2}})?))?)?"
_PART, _YEAR, _SHORT_YEAR = "([0-9]{1,2})", "([129][0-9]{3})", "([0-9]{2})"
_NAME = "([A-Za-zéÉûÛäÄ]{3,10})[.]?"
_GAP = "(?:[.]? de |[.] |[-/. ])?"


class Layout(NamedTuple):
    date: str
    # For each order in which it can be read, its groups as year-month-day.
    orders: dict[str, str]
    short_year: bool = False
    named_month: bool = False
    # The order that it is taken to have when its values allow several.
    usual: str | None = None

    @property
    def pattern(self) -> str:
        return f"^{self.date}{_TIME}$"


_DMY, _MDY, _YMD = r"\3-\2-\1", r"\3-\1-\2", r"\1-\2-\3"
_EITHER = {"dmy": _DMY, "mdy": _MDY}
_ANY = {**_EITHER, "ymd": _YMD}


def _only(groups: str) -> dict[str, str]:
    return dict.fromkeys(ORDERS, groups)


LAYOUTS = {
    "year first": Layout(f"{_YEAR}[-/.]{_PART}[-/.]{_PART}", _only(_YMD)),
    "year last": Layout(f"{_PART}[-/]{_PART}[-/]{_YEAR}", _EITHER),
    "dots": Layout(f"{_PART}[.] ?{_PART}[.] ?{_YEAR}", _EITHER, usual="dmy"),
    "short": Layout(f"{_PART}[-/]{_PART}[-/]{_SHORT_YEAR}", _ANY, short_year=True),
    "short dots": Layout(
        f"{_SHORT_YEAR}[.]{_SHORT_YEAR}[.]{_SHORT_YEAR}", _ANY, short_year=True, usual="dmy"
    ),
    "named": Layout(f"{_PART}{_GAP}{_NAME}{_GAP}{_YEAR}", _only(_DMY), named_month=True),
    "named first": Layout(f"{_NAME} {_PART},? {_YEAR}", _only(_MDY), named_month=True),
    "named short": Layout(
        f"{_PART}{_GAP}{_NAME}{_GAP}{_SHORT_YEAR}", _only(_DMY), short_year=True, named_month=True
    ),
}
_ANY_LAYOUT = re.compile("|".join(layout.pattern for layout in LAYOUTS.values()))


def looks_like_one(text: str) -> bool:
    return bool(_ANY_LAYOUT.match(text))


def is_named_as_one(heading: str) -> bool:
    return bool(
        re.search(r"(?i:(?<![a-z])(date|fecha)(?![a-z])|datum)|(?<=[a-z])Date(?![a-z])", heading)
    )


def last_short_year() -> int:
    """The latest year that two digits can mean. Births go back further than ends go on."""
    return dt.date.today().year + 10
