"""From a finished install to the demo's map, beside release 1.0 in the same run.

python -m benchmarks.first_run [--release-1 DIR]

Each release gets empty caches for its compiled code and its maps, and then runs the demo twice. The time
is until the first plan's map.html stands. Today's demo then goes on to re-plan. It needs an idle machine.
"""

import argparse
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.country.measure import duration, print_table
from benchmarks.releases import Release, release_1, this_release

_LOOK_EVERY_S = 0.05


def _demo(release: Release, caches: Path, folder: Path) -> tuple[float, float]:
    """Return the seconds until its map, and until its end."""
    own = {"NUMBA_CACHE_DIR": str(caches / "kernels"), "EPIROUTE_CACHE": str(caches / "maps")}
    command = [sys.executable, "-m", "epiroute", "demo", folder]
    start = time.perf_counter()
    nowhere = subprocess.DEVNULL
    with subprocess.Popen(command, env=release.environment | own, stdout=nowhere, stderr=nowhere) as demo:
        while demo.poll() is None and not (folder / "plan/map.html").exists():
            time.sleep(_LOOK_EVERY_S)
        to_map_s = time.perf_counter() - start
    if demo.returncode:
        sys.exit(f"The demo ended with status {demo.returncode}.")
    return to_map_s, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--release-1", type=Path, metavar="DIR")
    options = parser.parse_args()
    rows = []
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        old = release_1((options.release_1 or scratch / "source").resolve())
        for title, release in (("1.0", old), ("now", this_release(scratch / "now"))):
            first, second = (_demo(release, scratch / title, scratch / f"{title} {run}") for run in (1, 2))
            rows.append([title, *map(duration, (*first, second[0]))])
    print_table(["release", "to the map", "to the end", "to the map, a second time"], rows)


if __name__ == "__main__":
    main()
