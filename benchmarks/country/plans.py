"""Whole plans, from the start of the process to plan.json."""

import json
import sys
import time
from collections import Counter
from pathlib import Path

from benchmarks.country.measure import duration, print_table, run_program

_PHASES = {
    "start and read": ("Starting", "Reading"),
    "join, cost and matrices": ("costing",),
    "pool": ("sharing", "fewest"),
    "schedule": ("Scheduling",),
    "draw legs": ("drawing",),
    "carcasses": ("Carcasses",),
    "write": ("Writing",),
}


def compare_plans(scenarios: dict[str, Path], scratch: Path) -> None:
    rows = []
    for name, scenario in scenarios.items():
        run = run_program([sys.executable, "-m", __name__, scenario, scratch / "plan", time.time()])
        by_phase = json.loads(run.output.splitlines()[-1])
        phases = [f"{by_phase[phase]:.1f}" if phase in by_phase else "" for phase in _PHASES]
        rows.append([name, duration(run.seconds), f"{run.peak_gb:.2f} GB", *phases])
    print_table(["", "in all", "peak", *_PHASES], rows)


def _plan(scenario_path: str, folder: str, began: float) -> None:
    """Do what `epiroute plan --formats json` does, and print the seconds of each phase."""
    import epiroute

    seconds: Counter[str] = Counter()
    current = "Starting"

    def progress(phase: str, *_: int) -> None:
        nonlocal current, began
        now = time.time()
        seconds[next(name for name, words in _PHASES.items() if any(word in current for word in words))] += (
            now - began
        )
        current, began = phase, now

    scenario = epiroute.load_scenario(scenario_path)
    plan = epiroute.make_plan(scenario, progress=progress)
    progress("Writing")
    epiroute.write_plan(scenario, plan, folder, formats=["json"])
    progress("Done")
    print(json.dumps(seconds))


if __name__ == "__main__":
    _plan(sys.argv[1], sys.argv[2], float(sys.argv[3]))
