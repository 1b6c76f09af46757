"""Numbers as people write them. sql/files/values.sql applies the same patterns to a column."""

import re
from collections.abc import Iterable

from rating_engine.errors import InputError

_SPACES = " \u00a0\u202f\u2009"
_MINUS = "-\u2212\u2013"
CURRENCY = r"(?:(?:US|AU|A|CA|C|NZ|R)?\$|[€£¥₹]|EUR|USD|GBP|CHF|SEK|NOK|DKK|PLN|CAD|AUD|MXN|kr|zł)"
NEGATIVE = f"[{_MINUS}(]"
# Unsigned exponents are left alone: 2E1 is as likely to be a code.
EXPONENT = r"[-+]?[0-9]+(?:[.,][0-9]+[eE][-+]?|[eE][-+])0?[0-9]{1,2}"
# How Excel's accounting format shows nothing to pay.
NIL = f"{CURRENCY}[{_SPACES}]*-|-[{_SPACES}]*{CURRENCY}"


def _pattern(decimal: str, thousands: str) -> str:
    gap = f"[{_SPACES}]*"
    before, after = f"(?:{CURRENCY}{gap})?", f"(?:{gap}{CURRENCY})?"
    groups = "|".join(f"(?:[{mark}][0-9]{{3}})+" for mark in (thousands, _SPACES, "'’"))
    whole = f"(?:[0-9]+|[1-9][0-9]{{0,2}}(?:{groups}))"
    digits = f"(?:{whole}(?:[{decimal}][0-9]+)?|[{decimal}][0-9]+)"
    return (
        f"{before}(?:[{_MINUS}+]{gap}{before})?{digits}{after}"
        f"|{before}\\({gap}{before}{digits}{after}{gap}\\){after}"
        f"|{before}{digits}{after}{gap}[{_MINUS}]{after}"
    )


# By decimal mark.
PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def readings(text: str) -> dict[str, float]:
    """The value of a text under each decimal mark that makes it a number."""
    text = text.strip()
    if re.fullmatch(EXPONENT, text):
        return dict.fromkeys(PATTERNS, float(text.replace(",", ".")))
    if re.fullmatch(NIL, text):
        return dict.fromkeys(PATTERNS, 0.0)
    sign = -1 if re.search(NEGATIVE, text) else 1
    return {
        mark: sign * float(re.sub(f"[^0-9{mark}]", "", text).replace(mark, "."))
        for mark, pattern in PATTERNS.items()
        if re.fullmatch(pattern, text)
    }


def read_number(text: str, decimal: str | None = None) -> float | None:
    """A text's value, or None if it is no number.

    With no `decimal` mark, a text such as 1,234 that has two values is an InputError.
    """
    found = readings(text)
    if decimal:
        return found.get(decimal)
    if len(set(found.values())) > 1:
        raise InputError(f'"{text.strip()}" could be {found["."]:g} or {found[","]:g}.')
    return next(iter(found.values()), None)


def decimal_mark(texts: Iterable[str]) -> str | None:
    """The decimal mark that some texts prove, or None if they prove neither or both."""
    proved = {mark for found in map(readings, texts) if len(found) == 1 for mark in found}
    return proved.pop() if len(proved) == 1 else None
