"""Times functions and whole programs."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from typing import NamedTuple

_FARMS_NOT_PLANNED = 3  # The plan is written all the same.


class Run(NamedTuple):
    seconds: float
    peak_gb: float
    output: str


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def run_program(command: Sequence[object]) -> Run:
    """Run it to its end, from a small go-between: Linux counts the parent's memory in a child's peak."""
    ran = subprocess.run([sys.executable, __file__, *map(str, command)], capture_output=True, text=True)
    if ran.returncode:
        raise RuntimeError(f"{command} failed:\n{ran.stderr[-2000:]}")
    output, _, figures = ran.stdout.rstrip().rpartition("\n")
    seconds, peak_kb = map(float, figures.split())
    return Run(seconds, peak_kb * 1024 / 1e9, output)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |")
    print(flush=True)


def duration(seconds: float) -> str:
    return f"{seconds * 1000:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def _run(command: Sequence[str]) -> None:
    if (status := subprocess.run(command, check=False).returncode) not in (0, _FARMS_NOT_PLANNED):
        sys.exit(status)


if __name__ == "__main__":
    seconds = best_seconds(lambda: _run(sys.argv[1:]), 1)
    print(seconds, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
