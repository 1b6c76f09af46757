"""The errors a user can meet, each with the exit status of the command line."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class RatingError(Exception):
    """The job failed. The warehouse is as it was."""

    exit_status = 1


class InputError(RatingError):
    """The spec, a file or an argument is wrong, and the message says how to mend it."""

    exit_status = 2


class WarehouseBusy(RatingError):
    """Another process holds the warehouse."""

    exit_status = 3


class QueryError(RatingError):
    """The database refused a statement, which is kept in `sql`."""

    def __init__(self, message: str, sql: str, *, bad_value: bool = False) -> None:
        super().__init__(message)
        self.sql = sql
        self.bad_value = bad_value


@contextmanager
def bad_values_as_input_errors() -> Iterator[None]:
    """Around a whole command. Inside one, an InputError may be caught and the transaction go on."""
    try:
        yield
    except QueryError as error:
        if error.bad_value:
            raise InputError(str(error)) from error
        raise


def suggest(wrong: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the names."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(wrong.casefold(), names, n=1):
        return f'Did you mean "{names[nearest[0]]}"?'
    return f"Choose from {listed(names.values(), 15)}." if names else "There are none."


def listed(items: Iterable[object], most: int = 5) -> str:
    """The first few items in quotes, and how many more there are."""
    every = list(items)
    shown = ", ".join(f'"{item}"' for item in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"
