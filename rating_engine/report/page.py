"""What a report is made of. Every text here is plain, and the template escapes it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Chart:
    title: str
    # How to read it, in a sentence or two.
    caption: str
    # Plotly's data and layout.
    figure: dict[str, Any]
    wide: bool = False


@dataclass(frozen=True)
class Table:
    title: str
    caption: str
    headings: Sequence[str]
    is_text: Sequence[bool]
    rows: Sequence[Sequence[str]]
    wide: bool = True
    # Detail that stays closed until the reader asks for it.
    folded: bool = False


@dataclass(frozen=True)
class Headline:
    label: str
    value: str
    detail: str


@dataclass(frozen=True)
class Warnings:
    messages: Sequence[str]


Block = Chart | Table | Headline | Warnings | str


@dataclass(frozen=True)
class Part:
    """Blocks under one subheading, such as a factor's or a model's name."""

    title: str
    blocks: Sequence[Block]


@dataclass(frozen=True)
class Section:
    title: str
    parts: Sequence[Part]


def part(title: str, *blocks: Iterable[Block]) -> Part:
    """Folded tables go last, where they part no row of charts."""
    every = [block for some in blocks for block in some]
    return Part(title, sorted(every, key=lambda block: isinstance(block, Table) and block.folded))
