"""Fills Numba's cache before the tests run.

Otherwise each of their processes compiles the same kernels at the same time, slowed by coverage.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

# Windows call for the search with timetables, which the demo does not use. It has too many stops for a proof.
STOPS = 40


def instance_with_windows() -> str:
    places = range(1, STOPS + 2)
    lines = [
        "NAME: windows",
        "TYPE: VRPTW",
        f"DIMENSION: {len(places)}",
        f"VEHICLES: {STOPS}",
        "CAPACITY: 10",
        "EDGE_WEIGHT_TYPE: EUC_2D",
        "NODE_COORD_SECTION",
        *(f"{place} {place * 7 % 23} {place * 11 % 19}" for place in places),
        "DEMAND_SECTION",
        *(f"{place} {int(place > 1)}" for place in places),
        "TIME_WINDOW_SECTION",
        "1 0 1000",
        *(f"{place} {10 * place} {10 * place + 60}" for place in places[1:]),
        "DEPOT_SECTION",
        "1",
        "-1",
        "EOF",
    ]
    return "\n".join(lines)


def main() -> int:
    with tempfile.TemporaryDirectory() as folder:
        instance = Path(folder, "windows.vrp")
        instance.write_text(instance_with_windows(), encoding="utf-8")
        runs = [
            subprocess.Popen(
                [sys.executable, "-m", "epiroute", *arguments],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
            )
            for arguments in (
                ["demo", str(Path(folder, "demo"))],
                ["solve", str(instance), "--iterations", "1"],
            )
        ]
        for run in runs:
            printed, _ = run.communicate()
            if run.returncode:
                sys.stderr.buffer.write(printed)
        return max(abs(run.returncode) for run in runs)


if __name__ == "__main__":
    sys.exit(main())
