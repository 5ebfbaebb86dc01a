"""How long a country's and a county's route sheets take, and how large map.html is, beside release 1.0.

python benchmarks/outputs.py COUNTRY/scenario.toml COUNTY/scenario.toml [--work DIR] [--without-1.0]

Both scenarios are drills, as `epiroute drill` writes them. Run it in a clone, which holds release 1.0.
Each release makes its own plans and prepares its own maps, which is not timed. `--work` keeps those for the
next run, with the two libraries that pip fetches for release 1.0. Times are by the clock.
"""

import argparse
import csv
import io
import json
import os
import shutil
import subprocess
import sys
import tarfile
import tempfile
import threading
import time
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import tomli_w

_CLONE = Path(__file__).resolve().parent.parent
_RELEASE_1 = "4dd319f"
_ONLY_IN_RELEASE_1 = "pymetis", "reportlab"
_SAMPLE_EVERY = 20  # Release 1.0 draws the pack of one site in so many.
_ITERATIONS = "10"
_PLANNED = (0, 3)  # Exit statuses.
_TIME_SHEETS = """
import sys, tempfile, time, epiroute
from epiroute import write_plan
from epiroute.network.prepare import load_network
scenario = epiroute.load_scenario(sys.argv[1])
load_network(scenario.roads)
plan = epiroute.read_plan(sys.argv[2])
plan = plan.model_copy(update={"schedules": plan.schedules[:: int(sys.argv[3])]})
with tempfile.TemporaryDirectory() as folder:
    start = time.perf_counter()
    write_plan(scenario, plan, folder, formats=["pdf"])
    print(time.perf_counter() - start, len(list(plan.trips())))
"""


class Run(NamedTuple):
    seconds: float
    first_day_s: float | None
    memory_gb: float
    output: str


class Release(NamedTuple):
    """`folder` holds its plans."""

    folder: Path
    environment: dict[str, str]

    def python(self, *arguments: object) -> Run:
        command = [sys.executable, *map(str, arguments)]
        start = time.perf_counter()
        first_day_s = None
        lines = []
        peaks_gb = [0.0]
        with subprocess.Popen(
            command, env=self.environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, encoding="utf-8"
        ) as process:
            threading.Thread(target=_watch_memory, args=[process, peaks_gb], daemon=True).start()
            for line in process.stdout or ():
                lines.append(line)
                if "route sheets are ready" in line:
                    first_day_s = time.perf_counter() - start
        if process.returncode not in _PLANNED:
            sys.exit("".join(lines[-20:]))
        return Run(time.perf_counter() - start, first_day_s, max(peaks_gb), "".join(lines))

    def plan(self, scenario: Path, name: str, *options: object) -> Path:
        out = self.folder / name
        if not (out / "plan.json").is_file():
            self.python(
                "-m", "epiroute", "plan", scenario, "--out", out, "--iterations", _ITERATIONS, *options
            )
        return out / "plan.json"

    def export(self, scenario: Path, plan: Path, out: Path, formats: str = "pdf") -> Run:
        return self.python("-m", "epiroute", "export", scenario, plan, "--out", out, "--formats", formats)

    def time_sheets(self, scenario: Path, plan: Path, every: int = 1) -> tuple[float, int]:
        """Return the seconds that `write_plan` takes for one site in `every`, and how many trips that is."""
        seconds, trips = self.python("-c", _TIME_SHEETS, scenario, plan, every).output.split()[-2:]
        return float(seconds), int(trips)


def _watch_memory(process: subprocess.Popen[str], peaks_gb: list[float]) -> None:
    """On Linux, add up the process and its children. What they share counts once."""
    while process.returncode is None:
        with suppress(OSError):
            children = Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()
            texts = [Path(f"/proc/{pid}/smaps_rollup").read_text() for pid in [process.pid, *children]]
            peaks_gb.append(sum(int(text.split("Pss:")[1].split()[0]) for text in texts if text) / 1e6)
        time.sleep(2)


def _release_1(work: Path) -> Release:
    archive = subprocess.check_output(["git", "archive", _RELEASE_1, "src"], cwd=_CLONE)
    if not (work / "src").is_dir():
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(work, filter="data")
    if missing := [name for name in _ONLY_IN_RELEASE_1 if not (work / "src" / name).is_dir()]:
        subprocess.check_call(
            [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--target", work / "src", *missing]
        )
    own = {"PYTHONPATH": str(work / "src"), "EPIROUTE_CACHE": str(work / "cache")}
    return Release(work, os.environ | own)


def _with_one_more_case(scenario: Path, folder: Path) -> Path:
    """Copy the drill, and infect the first healthy farm of its register."""
    folder.mkdir()
    for table in scenario.parent.glob("*.csv"):
        shutil.copyfile(table, folder / table.name)
    settings = tomllib.loads(scenario.read_text(encoding="utf-8"))
    settings["roads"] = str((scenario.parent / settings["roads"]).resolve())
    (folder / "scenario.toml").write_text(tomli_w.dumps(settings), encoding="utf-8")
    register = folder / settings["farms"]
    rows = list(csv.DictReader(io.StringIO(register.read_text(encoding="utf-8-sig"))))
    next(row for row in rows if not row["status"])["status"] = "infected"
    with register.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return folder / "scenario.toml"


def _measure(
    release: Release, country: Path, county: Path, scratch: Path, *, is_release_1: bool
) -> dict[str, str]:
    figures = {}
    plan = release.plan(county, "county", "--formats", "json")
    release.export(county, plan, scratch / "compiling")
    figures["the county's sheets, with the map loaded"] = f"{release.time_sheets(county, plan)[0]:.1f} s"
    figures["the county's sheets, the whole command"] = (
        f"{release.export(county, plan, scratch / 'county').seconds:.1f} s"
    )

    plan = release.plan(country, "country", "--formats", "json")
    stored = json.loads(plan.read_bytes())
    trips = sum(len(schedule["trips"]) for schedule in stored["schedules"])
    release.export(country, plan, scratch / "page", "html")
    figures["map.html"] = f"{(scratch / 'page/map.html').stat().st_size / 1e6:.1f} MB"
    if is_release_1:
        seconds, sampled = release.time_sheets(country, plan, _SAMPLE_EVERY)
        return figures | {
            "all route sheets": f"{seconds * trips / sampled:.0f} s, from {sampled:,} of {trips:,} trips",
            "the first day's sheets": "with all the others",
            "after a re-plan with one new case": "everything again",
        }
    whole = release.export(country, plan, scratch / "sheets")
    later = _with_one_more_case(country, scratch / "later")
    replan = release.plan(
        later, "later", "--formats", "json", "--after", plan, "--now", f"{stored['date']}T11:00"
    )
    again = release.export(later, replan, scratch / "sheets")
    kept = next(line for line in again.output.splitlines() if line.startswith("Route sheets: "))
    return figures | {
        "all route sheets": f"{whole.seconds:.0f} s for {trips:,} trips, in {whole.memory_gb:.1f} GB",
        "the first day's sheets": f"{whole.first_day_s or whole.seconds:.0f} s",
        "after a re-plan with one new case": f"{again.seconds:.0f} s; {kept.removeprefix('Route sheets: ')}",
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("country", type=Path)
    parser.add_argument("county", type=Path)
    parser.add_argument("--work", type=Path)
    parser.add_argument("--without-1.0", dest="without_release_1", action="store_true")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        scratch = Path(name)
        work = (options.work or scratch / "work").resolve()
        releases = {"now": Release(work / "now", os.environ | {"PYTHONPATH": str(_CLONE / "src")})}
        if not options.without_release_1:
            releases = {"1.0": _release_1(work / "1.0"), **releases}
        columns = {
            title: _measure(
                release, options.country, options.county, scratch / title, is_release_1=title == "1.0"
            )
            for title, release in releases.items()
        }
    print(f"| | {' | '.join(columns)} |\n|---|{'---|' * len(columns)}")
    for row in columns["now"]:
        print(f"| {row} | {' | '.join(column[row] for column in columns.values())} |")


if __name__ == "__main__":
    main()
