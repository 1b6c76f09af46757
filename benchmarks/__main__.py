"""Prints the table of docs/performance.md: `python -m benchmarks [ROW...]`.

Books are built once, in BENCH_FOLDER or the temporary folder. The row `scale` needs 15 GB there.
"""

import argparse
import compileall
import os
import platform
from functools import partial

from benchmarks import engines, fits, jobs, selection
from benchmarks.books import FRENCH, HERE

ROWS = {
    **{name: partial(fits.measure, name) for name in fits.CASES},
    "selection": lambda repeats: selection.measure(min(repeats, 3)),
    "tables": jobs.tables,
    "rerate": jobs.rerate,
    "quote": jobs.quote,
    "engines": engines.measure,
    "scale": jobs.scale,
}
NEED_REAL_DATA = {"french", "selection"}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"any of {', '.join(ROWS)}")
    parser.add_argument("--repeats", type=int, default=5)
    arguments = parser.parse_args()
    if unknown := set(arguments.rows) - set(ROWS):
        parser.error(f"there is no row {', '.join(unknown)}")
    compileall.compile_dir(HERE.parent / "rating_engine", quiet=1)  # as installing it would
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}\n")
    print("| Work | Against | Ours | Theirs | Ratio | Remark |\n|---|---|---|---|---|---|")
    for name in arguments.rows or ROWS:
        if name in NEED_REAL_DATA and not FRENCH.exists():
            print(f"| {name} | | | | skipped | {FRENCH.name} is not in ../shared/data |")
            continue
        for text in ROWS[name](arguments.repeats):
            print(text, flush=True)


if __name__ == "__main__":
    main()
