"""Ten times the usual number of farms, on the same map: a first plan, and one new case."""

import shutil
import sys
from pathlib import Path

from benchmarks.country.measure import duration, print_table, run_program
from benchmarks.country.plans import timed_plan
from benchmarks.releases import with_one_more_case


def measure_tenfold(scenario: Path, scratch: Path) -> None:
    plan = scratch / "tenfold-plan"
    later = scratch / "tenfold-later"
    shutil.rmtree(later, ignore_errors=True)
    first, phases = timed_plan(scenario, plan)
    rows = [[said, *map(duration, phase)] for said, phase in phases.items()]
    print_table(["the first plan's phase", "by the clock", "processor time"], rows)
    options = ["--after", plan, "--now", "11:00", "--formats", "json"]
    second = run_program(
        [sys.executable, "-m", "epiroute", "plan", with_one_more_case(scenario, later), *options]
    )
    runs = {"the first plan": first, "one new case": second}
    print_table(
        ["", "in all", "peak"],
        [[name, duration(run.seconds), f"{run.peak_gb:.2f} GB"] for name, run in runs.items()],
    )
    print(f"plan.json has {(plan / 'plan.json').stat().st_size / 1e6:,.0f} MB.")
