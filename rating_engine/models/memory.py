"""How many cells Python may hold at once."""

import os
import re
from contextlib import suppress
from pathlib import Path

from rating_engine import limits
from rating_engine.spec import Spec

# Where the system will not say.
_ASSUMED_MEMORY = 8 * 2**30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")

# Cells may take this share of the memory, at so many bytes each and so many more for each column.
_CELL_MEMORY_SHARE = 0.25
_CELL_BYTES = 250
_CELL_COLUMN_BYTES = 16


def most_cells(spec: Spec, columns: int) -> int:
    """For cells with so many codes and sums each. The rest of the memory is the database's."""
    memory = in_bytes(spec.memory_limit) if spec.memory_limit else machine_memory()
    each = _CELL_BYTES + _CELL_COLUMN_BYTES * columns
    return min(max(int(memory * _CELL_MEMORY_SHARE / each), 1), limits.CELLS)


def in_bytes(size: str) -> float:
    """As DuckDB reads it: a GB is 1000³ bytes, and a GiB is 1024³."""
    number, prefix, binary = re.findall(r"([\d.]+) ?([KMGT])(I?)B", size.upper())[0]
    return float(number) * float((1024 if binary else 1000) ** (1 + "KMGT".index(prefix)))


def machine_memory() -> int:
    """Or the container's, if that is less."""
    memory = _ASSUMED_MEMORY
    with suppress(AttributeError, ValueError, OSError):
        memory = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            memory = min(memory, int(Path(path).read_text(encoding="ascii")))
    return memory
