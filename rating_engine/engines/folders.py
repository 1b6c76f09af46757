"""Where working copies of files go."""

import tempfile
from pathlib import Path

from rating_engine.errors import RatingError
from rating_engine.spec import Spec

NEEDS_ROOM = "Free some disk space, or set `spill_folder` to a folder that has some."


def new_folder(spec: Spec) -> Path:
    """A folder that only this user can read. The caller removes it."""
    parent = spec.resolve(spec.spill_folder) if spec.spill_folder else None
    try:
        if parent:
            parent.mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix="rating-engine-", dir=parent))
    except OSError as error:
        place = parent or "the temporary folder"
        raise RatingError(f"Could not write in {place}: {error.strerror}. {NEEDS_ROOM}") from None
