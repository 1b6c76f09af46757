"""Runs Python with these arguments, and prints its time and peak memory as a last line of JSON.

It is a small process of its own, because a child's peak memory starts at its parent's.
"""

import json
import os
import sys
import time

if __name__ == "__main__":
    started = time.perf_counter()
    process = os.posix_spawn(sys.executable, [sys.executable, *sys.argv[1:]], os.environ)
    _, status, usage = os.wait4(process, 0)
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(json.dumps({"seconds": time.perf_counter() - started, "megabytes": peak / 1e6}))
    sys.exit(bool(status))
