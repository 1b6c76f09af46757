"""Standard error: warnings always, and on a terminal the step that is under way."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

_log = logging.getLogger("rating_engine")


def printable(text: str) -> str:
    """Without the control characters by which a level could rewrite the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


class _Handler(logging.Handler):
    spinner: Any = None

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            tell(f"Warning: {record.getMessage()}")
        elif sys.stderr.isatty():
            self._spin(printable(record.getMessage()))

    def _spin(self, doing: str) -> None:
        from rich.console import Console
        from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

        self.stop()
        columns = (
            SpinnerColumn(),
            TextColumn("{task.description}", markup=False),
            TimeElapsedColumn(),
        )
        self.spinner = Progress(
            *columns, console=Console(stderr=True), transient=True, redirect_stdout=False
        )
        self.spinner.add_task(doing, total=None)
        self.spinner.start()

    def stop(self) -> None:
        if self.spinner:
            self.spinner.stop()
            self.spinner = None


_handler = _Handler()


def pause() -> None:
    """Clear the step under way, before anything else is printed."""
    _handler.stop()


def tell(message: str) -> None:
    pause()
    print(printable(message), file=sys.stderr)


@contextmanager
def progress() -> Iterator[None]:
    level = _log.level
    _log.addHandler(_handler)
    _log.setLevel(logging.INFO)
    try:
        yield
    finally:
        pause()
        _log.removeHandler(_handler)
        _log.setLevel(level)
