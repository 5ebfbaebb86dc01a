"""Whole plans, from the start of the process to plan.json."""

import json
import sys
import time
from collections import Counter
from contextlib import nullcontext, suppress
from pathlib import Path
from typing import NamedTuple

from benchmarks.country.measure import Run, duration, print_table, run_program

_PHASES = {
    "start and read": ("Starting", "Reading"),
    "join, cost and matrices": ("costing",),
    "pool": ("sharing", "fewest"),
    "schedule": ("Scheduling",),
    "draw legs": ("drawing",),
    "carcasses and writing": ("Carcasses", "Writing"),
}


class Phase(NamedTuple):
    seconds: float
    cpu_seconds: float


def compare_plans(scenarios: dict[str, Path], scratch: Path) -> None:
    rows = []
    for name, scenario in scenarios.items():
        run, timed = timed_plan(scenario, scratch / "plan")
        by_phase: Counter[str] = Counter()
        for said, phase in timed.items():
            by_phase[_group_of(said)] += phase.seconds
        phases = [f"{by_phase[phase]:.1f}" if phase in by_phase else "" for phase in _PHASES]
        rows.append([name, duration(run.seconds), f"{run.peak_gb:.2f} GB", *phases])
    print_table(["", "in all", "peak", *_PHASES], rows)


def timed_plan(scenario: Path, folder: Path) -> tuple[Run, dict[str, Phase]]:
    """Plan it in a process of its own. The phases go by the words of its progress."""
    run = run_program([sys.executable, "-m", __name__, scenario, folder, time.time()])
    return run, {said: Phase(*times) for said, times in json.loads(run.output.splitlines()[-1]).items()}


def _group_of(said: str) -> str:
    return next(name for name, words in _PHASES.items() if any(word in said for word in words))


def _plan(scenario_path: str, folder: str, began: float) -> None:
    """Run `epiroute plan --formats json`, and print the seconds of each phase that its progress names."""
    from epiroute.cli import main, plan

    seconds: Counter[str] = Counter()
    cpu_seconds: Counter[str] = Counter()
    current = "Starting"

    def progress(phase: str, *_: int) -> None:
        nonlocal current, began
        now = time.time()
        seconds[current] += now - began
        cpu_seconds[current] += time.process_time() - cpu_seconds.total()
        current = phase
        began = now

    plan.shown_progress = lambda: nullcontext(progress)
    sys.argv = ["epiroute", "plan", scenario_path, "--out", folder, "--formats", "json"]
    with suppress(SystemExit):
        main()
    progress("Done")
    print(json.dumps({said: (seconds[said], cpu_seconds[said]) for said in seconds}))


if __name__ == "__main__":
    _plan(sys.argv[1], sys.argv[2], float(sys.argv[3]))
