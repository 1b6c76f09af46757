"""Numbers as a reader expects them, and the words for what a model predicts."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

# Turns a column's values, none of them NULL, into texts that line up.
Format = Callable[[Sequence[Any]], list[str]]


def decimals(values: Iterable[float]) -> int:
    """Enough for about four digits of a typical value, since money may be in any unit."""
    sizes = sorted(abs(value) for value in values if value and math.isfinite(value))
    if not sizes:
        return 0
    return min(max(3 - math.floor(math.log10(sizes[len(sizes) // 2])), 0), 8)


def amount(values: Sequence[Any]) -> list[str]:
    places = 0 if all(float(value).is_integer() for value in values) else decimals(values)
    return fixed(f",.{2 if places == 1 else places}f")(values)


def fixed(pattern: str) -> Format:
    # "z" keeps the sign off a number that rounds to zero.
    pattern = f"+z{pattern[1:]}" if pattern.startswith("+") else f"z{pattern}"
    return lambda values: [format(float(value), pattern).replace("-", "−") for value in values]


count, tenths, ratio = fixed(",.0f"), fixed(",.1f"), fixed(",.3f")
percent, change = fixed(",.1%"), fixed("+,.1%")


def p_value(values: Sequence[Any]) -> list[str]:
    return ["< 0.001" if value < 0.001 else f"{value:.3f}" for value in values]


def yes_no(values: Sequence[Any]) -> list[str]:
    return ["yes" if value else "no" for value in values]


def text(values: Sequence[Any]) -> list[str]:
    return [f"{value:.12g}" if isinstance(value, float) else str(value) for value in values]


def words(values: Sequence[Any]) -> list[str]:
    """For the engine's own keywords, such as pure_premium."""
    return [str(value).replace("_", " ") for value in values]


def terms(values: Sequence[Any]) -> list[str]:
    return [", ".join(term.strip() for term in value.split(",")) for value in values]


def day(values: Sequence[Any]) -> list[str]:
    return [f"{value:%Y-%m-%d}" for value in values]


def one(style: Format, value: object) -> str:
    return "none" if value is None else style([value])[0]


@dataclass(frozen=True)
class Response:
    name: str
    unit: str
    # What its means are weighted by.
    weight: str


EXPOSURE = "Exposure (years)"
RESPONSES = {
    "frequency": Response("Claim frequency", "Claims per year", EXPOSURE),
    "severity": Response("Claim severity", "Cost per claim", "Claims"),
    "pure_premium": Response("Pure premium", "Cost per year", EXPOSURE),
    "occurrence": Response("Chance of a claim", "Chance of a claim", EXPOSURE),
    "damage_ratio": Response("Damage ratio", "Share of the sum insured", "Claims"),
}


def response(name: str | None) -> Response:
    return RESPONSES.get(name or "", Response("Rate", "Mean", "Weight"))
