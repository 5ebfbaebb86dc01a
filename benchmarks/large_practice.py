"""Processor time and cost of the vets' plan for one practice that has 500 farms, and one that has 3,000.

python benchmarks/large_practice.py MAP [--beside SRC] [--work DIR] [--farms N N ...]

`--beside` names the source folder of another release, which then plans the same drills. Each release first
plans a small drill, which is not timed, to prepare the map and compile. `--work` keeps the prepared maps.
The time is that of the whole command, on all cores together. Linux and macOS only.
Releases differ in their rules of the road, so their costs differ even where both schedules are proved best.
"""

import argparse
import csv
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

from epiroute.exercises.drill import write_drill

_SOURCE = Path(__file__).resolve().parent.parent / "src"
_WARM_UP_FARMS = 600  # Enough to need every kernel.
_PLANNED = (0, 3)  # Exit statuses.


def write_practice(roads: Path, folder: Path, farm_count: int) -> Path:
    """Write a drill, and give all its farms and vets to its first practice."""
    scenario = write_drill(roads, folder, farms=farm_count)
    sites = _read(folder / "sites.csv")
    practice, *others = (site for site in sites if site["kind"] == "vet")
    practice["teams"] = str(sum(int(site["teams"]) for site in [practice, *others]))
    _write(folder / "sites.csv", [site for site in sites if site not in others])
    _write(folder / "farms.csv", [farm | {"vet": practice["id"]} for farm in _read(folder / "farms.csv")])
    return scenario


def _read(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def _write(table: Path, rows: list[dict[str, str]]) -> None:
    with table.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


def plan(scenario: Path, source: Path, cache: Path) -> tuple[float, float]:
    """Return the seconds of processor time, and the plan's cost."""
    path = os.pathsep.join(filter(None, [str(source), os.environ.get("PYTHONPATH")]))
    with tempfile.TemporaryDirectory() as out:
        options = ["--only", "vet", "--formats", "json", "--out", out]
        before = os.times()
        done = subprocess.run(
            [sys.executable, "-m", "epiroute", "plan", scenario, *options],
            env=os.environ | {"PYTHONPATH": path, "EPIROUTE_CACHE": str(cache)},
            capture_output=True,
            encoding="utf-8",
            check=False,
        )
        after = os.times()
        if done.returncode not in _PLANNED:
            sys.exit(done.stderr)
        schedules = json.loads((Path(out) / "plan.json").read_bytes())["schedules"]
    seconds = after.children_user + after.children_system - before.children_user - before.children_system
    return seconds, sum(schedule["cost"] for schedule in schedules)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("map", type=Path)
    parser.add_argument("--beside", type=Path, metavar="SRC")
    parser.add_argument("--work", type=Path, metavar="DIR")
    parser.add_argument("--farms", type=int, nargs="+", default=[500, 3000])
    options = parser.parse_args()
    releases = {"now": _SOURCE}
    if options.beside:
        releases["other"] = options.beside.resolve()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        work = (options.work or scratch).resolve()
        warm_up = write_practice(options.map, scratch / "warm-up", _WARM_UP_FARMS)
        drills = {count: write_practice(options.map, scratch / str(count), count) for count in options.farms}
        print("| release | farms | processor time | times the first | cost |\n|---|---|---|---|---|")
        for release, source in releases.items():
            cache = work / f"cache-{release}"
            plan(warm_up, source, cache)
            first_s = None
            for count, scenario in drills.items():
                seconds, cost = plan(scenario, source, cache)
                first_s = first_s or seconds
                cells = [
                    release,
                    f"{count:,}",
                    f"{seconds:.1f} s",
                    f"{seconds / first_s:.1f}",
                    f"{cost:,.2f}",
                ]
                print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
