"""How long a first plan takes, and the next one after one new case, beside release 1.0 in the same run.

python -m benchmarks.new_case DRILL/scenario.toml [--release-1 DIR] [--without-1.0] [--farm ID] [--cases 2]

The scenario is a drill, as `epiroute drill` writes it. The case comes at 11:00. Release 1.0 cannot continue a
plan, so it plans everything again. DIR keeps that release's `src`, `lib` and `cache`, and is filled from the
clone if it lacks them. An untimed run first fills the caches, unless you give --warm.
Times are by the clock. It needs Linux, and an idle machine.
"""

import argparse
import datetime
import json
import statistics
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

from benchmarks.country.measure import print_table
from benchmarks.releases import (
    Release,
    copy_drill,
    healthy_farms,
    release_1,
    this_release,
    with_one_more_case,
)
from tests.desk.clients import Server

_DATE = datetime.date(2026, 3, 2)  # On the present date, the desk would go by the real time.
_FIRST = "the first plan"
_AGAIN = "one new case, from the command line"
_AT_ONCE = "at the desk, from a click just after saving the case"
_AFTER_CHECK = "at the desk, from a click once the forbidden trips are shown"


class Figure(NamedTuple):
    seconds: float
    peak_gb: float
    cost: float

    def __str__(self) -> str:
        return f"{self.seconds:.1f} s, {self.peak_gb:.2f} GB, cost {self.cost:,.1f}"


def _cost_of(plan: dict) -> float:
    return sum(schedule["cost"] for schedule in plan["schedules"])


def _plan(release: Release, scenario: Path, out: Path, *options: object) -> Figure:
    run = release.python("-m", "epiroute", "plan", scenario, "--out", out, "--formats", "json", *options)
    return Figure(run.seconds, run.memory_gb, _cost_of(json.loads((out / "plan.json").read_bytes())))


def _at_the_command_line(
    release: Release, scenario: Path, later: Path, out: Path, *options: object, is_release_1: bool
) -> dict[str, Figure]:
    first = _plan(release, scenario, out / "first", *options)
    after = () if is_release_1 else ("--after", out / "first", "--now", "11:00")
    return {_FIRST: first, _AGAIN: _plan(release, later, out / "later", *options, *after)}


def _wait_until_idle(server: Server) -> None:
    """A case comes hours after a plan, so the desk has finished what it does meanwhile."""
    before = ticks = -10
    while ticks < 0 or ticks - before > 2:
        before = ticks
        time.sleep(0.5)
        ticks = sum(map(int, Path(f"/proc/{server.process.pid}/stat").read_text().split()[13:15]))


def _at_the_desk(
    release: Release, scenario: Path, farms: list[str], out: Path, *, is_release_1: bool
) -> dict[str, Figure]:
    """Return the median over the cases. They take turns at the two moments of the click."""
    timed: dict[str, list[Figure]] = {}
    with (
        Server(scenario, "--database", out / "desk.sqlite", env=release.environment) as server,
        ThreadPoolExecutor(1) as page,
    ):
        server.http.timeout = None
        operator = server.caller()
        operator.plan()
        if not is_release_1:
            operator.post("clock", {"now": f"{_DATE}T11:00"})
        for number, farm in enumerate(farms):
            _wait_until_idle(server)
            operator.change("status", farm, "", "infected")
            check = page.submit(operator.get, "withdrawn" if is_release_1 else "not-allowed")
            if number % 2:
                check.result()
            start = time.perf_counter()
            plan = operator.plan()
            operator.get(f"plans/{plan}")  # The page waits for this too.
            operator.get(f"plans/{plan}/changes" if is_release_1 else "tells")
            seconds = time.perf_counter() - start
            check.result()
            peak_kb = Path(f"/proc/{server.process.pid}/status").read_text().split("VmHWM:")[1].split()[0]
            cost = _cost_of(operator.get(f"plans/{plan}/download", format="json"))
            row = _AFTER_CHECK if number % 2 else _AT_ONCE
            timed.setdefault(row, []).append(Figure(seconds, int(peak_kb) * 1024 / 1e9, cost))
    return {row: statistics.median_high(figures) for row, figures in timed.items()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("scenario", type=Path)
    parser.add_argument("--release-1", type=Path, metavar="DIR")
    parser.add_argument("--without-1.0", dest="without_release_1", action="store_true")
    parser.add_argument("--farm", help="The first case. By default, the register's first healthy farm.")
    parser.add_argument("--cases", type=int, default=2, help="How many come at the desk.")
    parser.add_argument("--warm", action="store_true")
    options = parser.parse_args()
    scenario = options.scenario.resolve()
    healthy = healthy_farms(scenario)
    farms = healthy[:: len(healthy) // max(options.cases, 1)]
    farms = list(dict.fromkeys([options.farm or farms[0], *farms[1:]]))
    columns = {}
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        scenario = copy_drill(scenario, scratch / "drill", date=_DATE)
        later = with_one_more_case(scenario, scratch / "later", farms[0])
        releases = {"now": this_release(scratch / "now")}
        if not options.without_release_1:
            releases = {"1.0": release_1((options.release_1 or scratch / "1.0").resolve()), **releases}
        for title, release in releases.items():
            out = scratch / f"plans {title}"
            is_old = title == "1.0"
            if not options.warm:
                _at_the_command_line(release, scenario, later, out, "--iterations", 1, is_release_1=is_old)
            columns[title] = _at_the_command_line(release, scenario, later, out, is_release_1=is_old)
            if options.cases:
                cases = farms[: options.cases]
                columns[title] |= _at_the_desk(release, scenario, cases, out, is_release_1=is_old)
    rows = [[row, *(str(column[row]) for column in columns.values())] for row in columns["now"]]
    if old := columns.get("1.0"):
        rows = [[*row, f"{columns['now'][row[0]].seconds / old[row[0]].seconds:.2f}"] for row in rows]
    print_table(["", *columns, *(["share of the time"] if old else [])], rows)


if __name__ == "__main__":
    main()
