"""Compare schedulers at equal time, and print Markdown tables: python -m benchmarks.schedules"""

import argparse
import os
import sys
from concurrent.futures import Future, ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

from benchmarks.schedules import public, report, roads
from benchmarks.schedules.case import Case
from benchmarks.schedules.fleet_runs import can_state
from benchmarks.schedules.fleets import FAMILIES, fleet_cases
from benchmarks.schedules.runs import at_default_effort, with_peak_memory, with_time_limit
from epiroute.solver.fleet.methods import load_fleet_kernels
from epiroute.solver.methods import load_kernels

SOLVERS = ("auto", "PyVRP", "VROOM", "OR-Tools", "threshold")
UNSEEDED = ("VROOM", "OR-Tools")
THRESHOLD_RUNS = 5
SUITES = {
    "X": lambda shared: public.cvrp_cases(shared / "data/vrp/x", rounded=True),
    "CMT": lambda shared: public.cvrp_cases(shared / "data/vrp/cmt", rounded=False),
    "ATSP": lambda shared: public.atsp_cases(shared / "data/vrp/atsp"),
    "Dairies": lambda shared: roads.dairy_cases(shared / "scenarios"),
    **{name: lambda shared, name=name: fleet_cases(shared / "data/vrp" / name) for name in FAMILIES},
}
PARTS = (*SUITES, "order", "large")


def main() -> None:
    given = _arguments()
    suites: dict[str, list[Case]] = {
        name: SUITES[name](given.shared) for name in SUITES if name in given.only
    }
    ordered = roads.ordered_cases(given.shared / "scenarios") if "order" in given.only else []
    large = roads.large_dairy(given.shared / "scenarios") if "large" in given.only else None
    for method in ("auto", "threshold"):
        load_kernels(method)
    if "auto" in given.solvers and not FAMILIES.keys().isdisjoint(suites):
        load_fleet_kernels()
    # A fresh process for each task keeps the peers' libraries apart, and gives a true peak of memory.
    with ProcessPoolExecutor(given.cores, get_context("spawn"), max_tasks_per_child=1) as pool:
        timed = {
            name: {
                solver: [
                    pool.submit(with_time_limit, solver, cases, seed)
                    for seed in range(1 if solver in UNSEEDED else given.seeds)
                ]
                for solver in given.solvers
                if name not in FAMILIES or can_state(solver, name)
            }
            for name, cases in suites.items()
        }
        large_run = pool.submit(with_peak_memory, large) if large else None
        methods = [("auto", 0), *(("threshold", seed) for seed in range(THRESHOLD_RUNS))] if ordered else []
        ordered_runs = [pool.submit(at_default_effort, method, ordered, seed) for method, seed in methods]
        _show(report.setting(given.cores, given.seeds))
        for name, by_solver in timed.items():
            _show(
                report.gaps(
                    name, suites[name], {solver: _results(runs) for solver, runs in by_solver.items()}
                )
            )
        if ordered:
            auto, *threshold = _results(ordered_runs)
            _show(report.against_the_paper(ordered, auto, threshold))
        if large_run:
            _show(report.large(large, *large_run.result()))


def _arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.schedules", description=__doc__)
    shared = Path(os.environ.get("EPIROUTE_SHARED", Path(__file__).parents[3] / "shared"))
    parser.add_argument("--shared", type=Path, default=shared, help="the folder with data/ and scenarios/")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--solvers", nargs="+", choices=SOLVERS, default=SOLVERS)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--cores", type=int, default=2, help="runs at once, each on one core")
    given = parser.parse_args()
    if not (given.shared / "data/vrp").is_dir():
        sys.exit(f"{given.shared} holds no data/vrp. Name the folder with --shared.")
    return given


def _results(runs: list[Future]) -> list:
    return [run.result() for run in runs]


def _show(section: str) -> None:
    print(section, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
