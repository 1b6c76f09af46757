"""How a file was read, and what to tell whoever uses each of its columns."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

log = logging.getLogger("rating_engine")

# Finding a value's line means reading the file again, so a message is made only when it is due.
Message = Callable[[], str]


@dataclass
class Reading:
    """Exports are wide, so the trouble with a column counts only once the spec uses it."""

    # The format, the encoding, the rows left out and so on.
    notes: list[str] = field(default_factory=list)
    # By column: why it cannot be used until a setting decides.
    doubts: dict[str, Message] = field(default_factory=dict)
    # By column: what was assumed or tidied.
    remarks: dict[str, list[str]] = field(default_factory=lambda: defaultdict(list))
    # By column of numbers or dates: the values that are neither, and keep it text.
    bad_values: dict[str, Message] = field(default_factory=dict)
    # The columns with no value at all, whose type the file cannot tell.
    empty: set[str] = field(default_factory=set)
    # The warnings given so far.
    told: list[str] = field(default_factory=list)
    tell: Callable[[str], None] = log.warning

    def warn(self, message: str) -> None:
        if message not in self.told:
            self.told.append(message)
            self.tell(message)

    def use(self, column: str) -> str | None:
        """Tell the user about a column. Returns the reason why it cannot be used, if any."""
        if column in self.doubts:
            return self.doubts[column]()
        for remark in self.remarks.get(column, ()):
            self.warn(remark)
        return None

    def strays(self, columns: Iterable[str]) -> str:
        """Where the first bad value of each column is. Empty if there is none."""
        return " ".join(self.bad_values[name]() for name in columns if name in self.bad_values)

    def warn_of_strays(self, columns: Iterable[str]) -> None:
        for column in columns:
            if message := self.strays([column]):
                self.warn(message)
