"""A rating factor: how a raw value becomes a level, in fitting and in pricing alike."""

import bisect
import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Literal

from rating_engine.engines.sources import Want

_WHOLE_NUMBER = r"0|-?[1-9][0-9]{0,7}"
_FLAGS = {"true": ("1", "yes", "y", "t"), "false": ("0", "no", "n", "f")}
_SPACES = " \t\r\n\u00a0"
# Office programs curl apostrophes and lengthen dashes as people type.
_PLAIN_PUNCTUATION = str.maketrans("’–", "'-")


@dataclass(frozen=True)
class Factor:
    """A level's code is its place in `levels`. A numeric factor has none: its code is its value."""

    name: str
    expr: str
    kind: Literal["categorical", "banded", "numeric"]
    levels: Sequence[str] = ()
    edges: Sequence[float] = ()
    # Each raw value of a categorical factor, as it is spelt, with its level.
    members: Mapping[str, str] = field(default_factory=dict)
    # The levels that take NULL and values never seen. A numeric factor's `missing` is a number.
    missing: str | None = None
    unknown: str | None = None
    # The level, and the value of a numeric factor, at which the relativity is 1.
    base: str | None = None
    centre: float = 0.0

    @property
    def is_numeric(self) -> bool:
        return self.kind == "numeric"

    @property
    def wants(self) -> Want:
        return "level" if self.kind == "categorical" else "number"

    def code_of(self, level: str | None) -> int | None:
        return None if level is None else self.levels.index(level)

    def bounds(self, code: int) -> tuple[float | None, float | None]:
        """A band's lower edge, which belongs to it, and its upper edge, which does not."""
        if not self.edges or code > len(self.edges):
            return None, None
        edges = [None, *self.edges, None]
        return edges[code], edges[code + 1]

    def find(self, text: str) -> str | None:
        """The level that a user means by its name or by a value inside it."""
        if text in self.levels:
            return text
        key = level_key(text)
        named = {**self.members, **{level: level for level in self.levels}}
        found = next((level for name, level in named.items() if level_key(name) == key), None)
        if found is None and self.edges and (value := as_number(text)) is not None:
            return self.levels[bisect.bisect_right(self.edges, value)]
        return found

    def exact_codes(self) -> dict[str, int]:
        """The code of each member, in the order of the codes."""
        codes = {level: code for code, level in enumerate(self.levels)}
        pairs = ((member, codes[level]) for member, level in self.members.items())
        return dict(sorted(pairs, key=lambda pair: pair[1]))

    def whole_number_codes(self) -> tuple[int, list[int | None]] | None:
        """The least whole member and the code of each number from it on, if they lie close."""
        exact = self.exact_codes().items()
        codes = {int(text): code for text, code in exact if re.fullmatch(_WHOLE_NUMBER, text)}
        if not codes or max(codes) - min(codes) > 10 * len(codes) + 100:
            return None
        return min(codes), [codes.get(number) for number in range(min(codes), max(codes) + 1)]

    def spellings(self) -> dict[str, int]:
        """The code for each text that an engine may make of a member when it lowers its case."""
        exact = self.exact_codes()
        found = {level_key(member): code for member, code in exact.items()}
        for member, code in exact.items():
            plain = member.translate(_PLAIN_PUNCTUATION)
            for typed in dict.fromkeys([member, plain, plain.replace("'", "’")]):
                if not typed.isascii():
                    for spelling in _lowered(as_code(typed)):
                        found.setdefault(spelling, code)
        retyped: dict[str, set[int]] = {}
        for key, code in found.items():
            for spelling in _retyped(key):
                retyped.setdefault(spelling, set()).add(code)
        for spelling, codes in retyped.items():
            if len(codes) == 1:  # 1 is neither 01 nor 001 if both are levels
                found.setdefault(spelling, *codes)
        return found


def _retyped(key: str) -> Sequence[str]:
    """What a value becomes in a book whose column has another type than the experience's."""
    for flag, words in _FLAGS.items():
        if key == flag or key in words:
            return words if key == flag else [flag]
    return [str(int(key))] if re.fullmatch(r"0[0-9]{1,17}", key) else []


def as_code(text: str) -> str:
    """As the macro `values.as_code`: no padding, and no zeros at the end of a decimal."""
    text = text.strip(_SPACES)
    if text == "-0.0":  # as round(-0.3) is
        return "0"
    return text.rstrip("0").rstrip(".") if re.fullmatch(r"-?[0-9]+[.][0-9]*0", text) else text


def level_key(text: str) -> str:
    """Equal for two values that differ only in padding, letter case or Unicode form."""
    text = as_code(text).translate(_PLAIN_PUNCTUATION)
    return text.lower() if text.isascii() else _lower_each(unicodedata.normalize("NFC", text))


def _lower_each(text: str) -> str:
    return "".join(letter.lower()[0] for letter in text)


def _lowered(text: str) -> list[str]:
    """DuckDB lowers letter by letter, Spark by context, and PostgreSQL's C locale only ASCII."""
    cases = [case for case in (text, text.upper(), text.title()) if len(case) == len(text)]
    forms = [unicodedata.normalize(form, case) for case in cases for form in ("NFC", "NFD")]
    return [
        lowered
        for form in [text, text.lower(), *forms]
        for lowered in (_lower_each(form), form.lower(), form.encode().lower().decode())
    ]


def as_number(text: str) -> float | None:
    try:
        return number if math.isfinite(number := float(text)) else None
    except ValueError:
        return None


def number_text(number: float) -> str:
    return repr(float(number)).removesuffix(".0")


def band_labels(edges: Sequence[float]) -> list[str]:
    texts = [number_text(edge) for edge in edges]
    inner = [f"[{lower}, {upper})" for lower, upper in pairwise(texts)]
    return [f"<{texts[0]}", *inner, f">={texts[-1]}"]


def natural_order(level: str) -> tuple[float, list[str | int], str]:
    """A sort key that puts 2 before 10 and B2 before B10."""
    parts = re.split(r"([0-9]{1,100})", level.casefold())
    number = as_number(level)
    return (
        math.inf if number is None else number,
        [int(part) if i % 2 else part for i, part in enumerate(parts)],
        level,
    )
