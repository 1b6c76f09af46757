"""Runs each contender in a fresh process, in turn, and keeps medians and peak memory."""

import json
import statistics
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field


@dataclass
class Timing:
    runs: list[float] = field(default_factory=list)
    megabytes: float = 0
    # What the last run printed, beyond its time.
    facts: dict = field(default_factory=dict)

    @property
    def seconds(self) -> float:
        return statistics.median(self.runs)


@contextmanager
def stopwatch() -> Iterator[dict]:
    """For a contender: times the block, and adds the time to the facts that it returns."""
    facts, started = {}, time.perf_counter()
    yield facts
    facts["seconds"] = time.perf_counter() - started


def contender(function: str, *arguments: object) -> list[str]:
    """The command that calls MODULE:FUNCTION of this package, and prints what it returns."""
    return ["-m", "benchmarks.timing", function, *map(str, arguments)]


def race(commands: dict[str, list[str]], repeats: int) -> dict[str, Timing]:
    """Each command is Python's arguments. One that reports no time is timed as a whole process."""
    timings = {name: Timing() for name in commands}
    for _ in range(repeats):
        for name, arguments in commands.items():
            launch = [sys.executable, "-m", "benchmarks.launcher", *arguments]
            done = subprocess.run(launch, stdout=subprocess.PIPE, text=True, check=False)
            if done.returncode:
                raise SystemExit(f"{name} failed: python {' '.join(arguments)}")
            *output, last = done.stdout.splitlines()
            timing, whole = timings[name], json.loads(last)
            if "benchmarks.timing" in arguments:
                timing.facts = json.loads(output[-1])
            timing.runs.append(timing.facts.get("seconds", whole["seconds"]))
            timing.megabytes = max(timing.megabytes, whole["megabytes"])
    return timings


def line(work: str, against: str, ours: Timing, theirs: Timing, remark: str = "") -> str:
    """A row of the table that `python -m benchmarks` prints."""
    ratio = theirs.seconds / ours.seconds
    verdict = f"{ratio:.1f} times faster" if ratio >= 1 else f"{1 / ratio:.1f} times as long"
    cells = [work, against, *(f"{t.seconds:.3g} s, {t.megabytes:,.0f} MB" for t in (ours, theirs))]
    return f"| {' | '.join([*cells, verdict, remark])} |"


if __name__ == "__main__":
    from importlib import import_module

    module, name = sys.argv[1].split(":")
    print(json.dumps(getattr(import_module(f"benchmarks.{module}"), name)(*sys.argv[2:])))
