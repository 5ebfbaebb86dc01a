"""python -m benchmarks.tracks [SCENARIO] [--plan PLAN.json] [--seeds 1000 1020] [--peer-python PYTHON]

It prints the Markdown tables of docs/background/benchmarks-tasks.md. With no scenario it drives the demo. The
finder was tuned on seeds under 100. `--peer-python` is that of an environment with trackintel.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import numpy as np

import epiroute
from benchmarks.tracks.driving import drive, write_gpx, write_table
from benchmarks.tracks.scoring import score
from epiroute.exercises.demo import write_demo

TRACKINTEL = """
import sys, geopandas, pandas, trackintel
rows = pandas.read_csv(sys.argv[1]).rename(columns={"Vehicle": "user_id"})
rows["user_id"] = pandas.factorize(rows["user_id"])[0]
rows["tracked_at"] = pandas.to_datetime(rows.pop("Timestamp"))
points = geopandas.points_from_xy(rows.Longitude, rows.Latitude, crs=4326)
fixes = trackintel.Positionfixes(geopandas.GeoDataFrame(rows, geometry=points))
fixes.generate_staypoints(dist_threshold=100, time_threshold=5, gap_threshold=5)
"""
GPXPY = "import sys, gpxpy; gpxpy.parse(open(sys.argv[1]))"


def accuracy(scenario, plan, seeds, folder):
    counts = Counter()
    for seed in seeds:
        driven = drive(scenario, plan, seed)
        write_table(folder / "log.csv", driven.fixes)
        counts.update(score(driven, epiroute.check_tracks(driven.scenario, folder / "log.csv", plan=plan)))
    print(f"{counts['calls']:,} calls and {counts['queues']:,} queues were driven.\n")
    print("| calls | number | share |\n|---|---|---|")
    for name in ("missed", "missed in a gap", "invented", "one of several"):
        print(f"| {name} | {counts[name]} | {counts[name] / counts['calls']:.2%} |")
    print("\n| departure | driven | found | false |\n|---|---|---|---|")
    for kind in ("unplanned-call", "skipped-farm", "no-disinfection", "quarantine-entry"):
        print(f"| {kind} | {counts[kind]} | {counts[f'{kind} found']} | {counts[f'{kind} false']} |")


def many_fixes(scenario, plan, count):
    """The plan is driven again, a week after its end, until there are so many."""
    once = drive(scenario, plan, 0, intervals_s=(10, 30, 60)).fixes
    times = np.concatenate([rows[:, 0] for rows in once.values()])
    period_s = np.ptp(times) + 7 * 86_400
    fixes = {}
    for vehicle, rows in once.items():
        again = [rows + np.array([n * period_s, 0, 0]) for n in range(-(-count // len(times)))]
        fixes[vehicle] = np.vstack(again)[: len(rows) * count // len(times) + 1]
    surplus = sum(map(len, fixes.values())) - count
    longest = max(fixes, key=lambda vehicle: len(fixes[vehicle]))
    return fixes | {longest: fixes[longest][surplus:]}


def timed(*command):
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    assert status == 0, command
    wall_s = time.perf_counter() - start
    return f"{wall_s:.1f} s | {usage.ru_utime + usage.ru_stime:.1f} s"


def speed(path, scenario, plan, folder, peer_python):
    (folder / "plan.json").write_text(plan.to_json(), "utf-8")
    print("\n| fixes | program | wall | processor |\n|---|---|---|---|")
    for count in (100_000, 1_000_000):
        fixes = many_fixes(scenario, plan, count)
        write_table(table := folder / "log.csv", fixes)
        write_gpx(gpx := folder / "log.gpx", fixes)
        ours = [sys.executable, "-m", "epiroute", "tracks", path, "--plan", folder / "plan.json"]
        runs = {
            "epiroute, a table": [*ours, table, "--out", folder / f"{count}.csv"],
            "epiroute, GPX": [*ours, gpx, "--out", folder / f"{count}.csv"],
        }
        if peer_python and count == 100_000:
            runs["trackintel, the table: stays only"] = [peer_python, "-c", TRACKINTEL, table]
        if count == 100_000:
            runs["gpxpy, the GPX: reading only"] = [sys.executable, "-c", GPXPY, gpx]
        for name, command in runs.items():
            print(f"| {count:,} | {name} | {timed(*command)} |", flush=True)


def main():
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("scenario", nargs="?", type=Path)
    parser.add_argument("--plan", type=Path)
    parser.add_argument("--seeds", nargs=2, type=int, default=(1000, 1010))
    parser.add_argument("--peer-python")
    parser.add_argument("--only", choices=("accuracy", "speed"))
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        path = options.scenario or write_demo(folder / "demo")
        scenario = epiroute.load_scenario(path)
        plan = (
            epiroute.read_plan(options.plan) if options.plan else epiroute.make_plan(scenario, iterations=5)
        )
        if options.only != "speed":
            accuracy(scenario, plan, range(*options.seeds), folder)
        if options.only != "accuracy":
            speed(path, scenario, plan, folder, options.peer_python)


if __name__ == "__main__":
    main()
