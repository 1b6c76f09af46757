"""What each column of a file holds, summed up in SQL."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cached_property

from rating_engine.engines.sources import Kind, Source


@dataclass(frozen=True)
class Profile:
    name: str
    kind: Kind
    rows: int
    present: int
    different: int
    # Of the values that are numbers, which in a column of text may be some or all.
    numbers: int
    nonzero: int
    least: float | None
    most: float | None
    is_whole: bool | None

    @property
    def is_numeric(self) -> bool:
        """With a bad value or two, a column of numbers is still one."""
        return self.kind != "boolean" and self.numbers > 0.9 * self.present

    @property
    def is_unique(self) -> bool:
        return self.different == self.rows

    @cached_property
    def words(self) -> str:
        """Its name in plain lower-case words: "Nº_Póliza2" is "no poliza 2"."""
        plain = unicodedata.normalize("NFKD", self.name.replace("ß", "ss"))
        plain = "".join(letter for letter in plain if not unicodedata.combining(letter))
        return " ".join(
            re.findall(r"[A-Z]{2,}(?![a-z]{4})|[A-Z]?[a-z]+|[A-Z]|[0-9]+", plain)
        ).lower()

    def is_named(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.words))


def profile(source: Source, name: str) -> Profile:
    kind = source.columns[name]
    row = source.engine.row("starter/profile", source=source.relation, column=name, kind=kind)
    return Profile(name, kind, **row)
