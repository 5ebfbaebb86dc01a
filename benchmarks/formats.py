"""How long each format takes to write, and how many steps the directions have.

python benchmarks/formats.py SCENARIO PLAN.json [FORMATS]
"""

import sys
import tempfile
import time
from statistics import median

import epiroute
from epiroute.export.directions import Atlas, leg_steps
from epiroute.export.directions.matching import match_line
from epiroute.export.formats import check_formats
from epiroute.network.prepare import load_network

_ABOUT_20_KM = 15, 25


def main(scenario_path: str, plan_path: str, formats: str = "all") -> None:
    scenario = epiroute.load_scenario(scenario_path)
    plan = epiroute.read_plan(plan_path)
    atlas = Atlas(load_network(scenario.roads))
    print(f"{sum(1 for _ in plan.trips()):,} trips. Each format is written with plan.json.")
    for name in check_formats(formats):
        with tempfile.TemporaryDirectory() as folder:
            processor_s = time.process_time()
            clock_s = time.perf_counter()
            paths = epiroute.write_plan(scenario, plan, folder, formats=[name])
            processor_s = time.process_time() - processor_s
            clock_s = time.perf_counter() - clock_s
            size_mb = sum(path.stat().st_size for path in paths) / 1e6
        print(f"{name:8} {processor_s:6.1f} s processor, {clock_s:6.1f} s clock, {size_mb:,.1f} MB")

    least_km, most_km = _ABOUT_20_KM
    legs = {leg for _, trip in plan.trips() for leg in trip.legs if least_km <= leg.km <= most_km}
    if legs:
        steps = [len(leg_steps(atlas, leg, "")) for leg in legs]
        junctions = [len(atlas.stretches(match_line(atlas.network, leg.line()))) - 1 for leg in legs]
        print(
            f"{len(legs):,} legs of {least_km} to {most_km} km: a median of {median(junctions):.0f} "
            f"junctions and {median(steps):.0f} steps, and at most {max(steps)} steps."
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
