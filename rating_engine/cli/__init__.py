"""The command line: a thin wrapper over `Project`."""

import os
import sys

# Importing a module of commands adds them to the application, in this order.
from rating_engine.cli import stages, tariff  # noqa: F401
from rating_engine.cli.application import app
from rating_engine.cli.progress import progress, tell
from rating_engine.errors import QueryError, RatingError


def main() -> None:
    try:
        with progress():
            app(prog_name="rating-engine")
    except RatingError as error:
        tell(str(error))
        refused = error if isinstance(error, QueryError) else error.__cause__
        if isinstance(refused, QueryError) and os.environ.get("RATING_ENGINE_DEBUG"):
            tell(refused.sql)
        sys.exit(error.exit_status)
    except MemoryError:
        tell(
            "There is not enough memory. Give the models fewer levels, band their numeric "
            "factors, or lower memory_limit in the spec to leave more for fitting."
        )
        sys.exit(RatingError.exit_status)
