"""Whole plans, from the start of the process to plan.json."""

import json
import sys
import time
from collections import Counter
from contextlib import nullcontext, suppress
from pathlib import Path

from benchmarks.country.measure import duration, print_table, run_program

_PHASES = {
    "start and read": ("Starting", "Reading"),
    "join, cost and matrices": ("costing",),
    "pool": ("sharing", "fewest"),
    "schedule": ("Scheduling",),
    "draw legs": ("drawing",),
    "carcasses and writing": ("Carcasses", "Writing"),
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
    """Run `epiroute plan --formats json`, and print the seconds of each phase that its progress names."""
    from epiroute.cli import main, plan

    seconds: Counter[str] = Counter()
    current = "Starting"

    def progress(phase: str, *_: int) -> None:
        nonlocal current, began
        name = next(name for name, words in _PHASES.items() if any(word in current for word in words))
        now = time.time()
        seconds[name] += now - began
        current = phase
        began = now

    plan.shown_progress = lambda: nullcontext(progress)
    sys.argv = ["epiroute", "plan", scenario_path, "--out", folder, "--formats", "json"]
    with suppress(SystemExit):
        main()
    progress("Done")
    print(json.dumps(seconds))


if __name__ == "__main__":
    _plan(sys.argv[1], sys.argv[2], float(sys.argv[3]))
