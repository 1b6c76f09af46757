"""A result too large for memory, kept in the database and read a batch at a time."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from rating_engine.engines.sql import Sql
from rating_engine.errors import RatingError

if TYPE_CHECKING:
    from numpy.typing import NDArray

    from rating_engine.engines.base import Engine


class Batches:
    """Can be read again and again, until another query is kept under the same name."""

    def __init__(self, engine: Engine, name: str, query: Sql, size: int) -> None:
        table, place = engine.numbered_scratch(name, query)
        self._engine, self._size, self._where = engine, size, {"table": table, "place": place}
        found = engine.row("engines/places", **self._where)
        self.rows: int = found["rows"]
        self._first: int = found["first_place"]

    def __iter__(self) -> Iterator[dict[str, NDArray[Any]]]:
        for start in range(0, self.rows, self._size):
            first, count = self._first + start, min(self._size, self.rows - start)
            batch = self._engine.arrays(
                "engines/batch", first=first, last=first + count - 1, **self._where
            )
            if len(next(iter(batch.values()))) != count:
                raise RatingError("A working table changed while it was being read. Run again.")
            yield batch
