"""What one cell's text may stand for."""

import re
import unicodedata

from rating_engine.engines.files import dates, numbers

# Put before a workbook's own fractions, whose point is decimal whatever its text cells use.
EXACT = "\x1f"
# With the NUL of fixed-width exports, DOS's end of file, and the marks that pasting leaves.
PADDING = " \t\r\n\u00a0\u202f\u3000\u200b\ufeff\x1a" + EXACT
MISSING = r"NA N/A n/a #N/A <NA> NULL Null null (null) \N NaN nan NaT .".split()  # noqa: SIM905
TRUE = ["true", "vrai", "verdadero", "wahr"]
FALSE = ["false", "faux", "falso", "falsch"]
TOTAL = (
    r"(?i)(?:(?:grand|sub|sous)[ -]?)?(?:total(?:s|e|es)?|totaux|totaal|sum|suma|somme|summe"
    r"|gesamt(?:summe|ergebnis)?|insgesamt|zwischensumme)(?:[ :(].*)?|.* (?:total|ergebnis)"
)


def tidy(cell: str) -> str:
    return unicodedata.normalize("NFC", cell.strip(PADDING + "\0"))


def is_value(cell: str) -> bool:
    """Whether a tidy cell holds something that a heading would not."""
    return cell in MISSING or bool(numbers.readings(cell)) or dates.looks_like_one(cell)


def is_total(cell: str) -> bool:
    return bool(re.fullmatch(TOTAL, cell))
