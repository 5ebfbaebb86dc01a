"""How long a country's and a county's route sheets take, and how large map.html is, beside release 1.0.

python -m benchmarks.outputs COUNTRY/scenario.toml COUNTY/scenario.toml [--work DIR] [--without-1.0]

Both scenarios are drills, as `epiroute drill` writes them. Run it in a clone, which holds release 1.0.
Each release makes its own plans and prepares its own maps, which is not timed. `--work` keeps those for the
next run, with the two libraries that pip fetches for release 1.0. Times are by the clock.
"""

import argparse
import json
import tempfile
from pathlib import Path

from benchmarks.releases import Release, Run, release_1, this_release, with_one_more_case

_SAMPLE_EVERY = 20  # Release 1.0 draws the pack of one site in so many.
_ITERATIONS = "10"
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


def _plan(release: Release, scenario: Path, name: str, *options: object) -> Path:
    out = release.folder / name
    if not (out / "plan.json").is_file():
        release.python(
            "-m", "epiroute", "plan", scenario, "--out", out, "--iterations", _ITERATIONS, *options
        )
    return out / "plan.json"


def _export(release: Release, scenario: Path, plan: Path, out: Path, formats: str = "pdf") -> Run:
    return release.python("-m", "epiroute", "export", scenario, plan, "--out", out, "--formats", formats)


def _time_sheets(release: Release, scenario: Path, plan: Path, every: int = 1) -> tuple[float, int]:
    """Return the seconds that `write_plan` takes for one site in `every`, and how many trips that is."""
    seconds, trips = release.python("-c", _TIME_SHEETS, scenario, plan, every).output.split()[-2:]
    return float(seconds), int(trips)


def _measure(
    release: Release, country: Path, county: Path, scratch: Path, *, is_release_1: bool
) -> dict[str, str]:
    figures = {}
    plan = _plan(release, county, "county", "--formats", "json")
    _export(release, county, plan, scratch / "compiling")
    figures["the county's sheets, with the map loaded"] = f"{_time_sheets(release, county, plan)[0]:.1f} s"
    figures["the county's sheets, the whole command"] = (
        f"{_export(release, county, plan, scratch / 'county').seconds:.1f} s"
    )

    plan = _plan(release, country, "country", "--formats", "json")
    stored = json.loads(plan.read_bytes())
    trips = sum(len(schedule["trips"]) for schedule in stored["schedules"])
    _export(release, country, plan, scratch / "page", "html")
    figures["map.html"] = f"{(scratch / 'page/map.html').stat().st_size / 1e6:.1f} MB"
    if is_release_1:
        seconds, sampled = _time_sheets(release, country, plan, _SAMPLE_EVERY)
        return figures | {
            "all route sheets": f"{seconds * trips / sampled:.0f} s, from {sampled:,} of {trips:,} trips",
            "the first day's sheets": "with all the others",
            "after a re-plan with one new case": "everything again",
        }
    whole = _export(release, country, plan, scratch / "sheets")
    later = with_one_more_case(country, scratch / "later")
    replan = _plan(
        release, later, "later", "--formats", "json", "--after", plan, "--now", f"{stored['date']}T11:00"
    )
    again = _export(release, later, replan, scratch / "sheets")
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
        releases = {"now": this_release(work / "now")}
        if not options.without_release_1:
            releases = {"1.0": release_1(work / "1.0"), **releases}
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
