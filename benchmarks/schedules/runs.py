"""One solver on a set of instances, in a process of its own."""

import time
from collections.abc import Callable
from dataclasses import fields
from functools import partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.schedules import fleet_runs, peers
from benchmarks.schedules.case import SECONDS_PER_STOP, Case, Trips
from benchmarks.schedules.fleets import FleetCase

PEERS = {"PyVRP": peers.run_pyvrp, "OR-Tools": peers.run_ortools, "VROOM": peers.run_vroom}


class Result(NamedTuple):
    cost: float
    seconds: float
    optimal: bool = False


def with_time_limit(solver: str, cases: list[Case], seed: int) -> list[Result]:
    """Give the solver the same time a stop on each instance."""
    return [_measured(case, solver, SECONDS_PER_STOP * case.stops, seed) for case in cases]


def at_default_effort(method: str, cases: list[Case], seed: int) -> list[Result]:
    return [_measured(case, method, None, seed) for case in cases]


def with_peak_memory(case: Case) -> tuple[Result, float]:
    """Return the default method's result and, on Linux, the whole process's peak memory in MB."""
    result = _measured(case, "auto", None, 0)
    status = Path("/proc/self/status")
    peak_kb = status.read_text(encoding="utf-8").split("VmHWM:")[1].split()[0] if status.exists() else "nan"
    return result, float(peak_kb) * 1024 / 1e6


def _measured(case: Case | FleetCase, solver: str, seconds: float | None, seed: int) -> Result:
    if isinstance(case, FleetCase):
        run = fleet_runs.SOLVERS[solver](case)
    elif solver in PEERS:
        run = partial(_peer, solver, case)
    else:
        run = _epiroute(solver, case)
    began = time.perf_counter()
    trips, optimal = run(seconds, seed)
    took = time.perf_counter() - began
    return Result(case.checked_cost(trips), took, optimal)


def _peer(name: str, case: Case, seconds: float, seed: int) -> tuple[Trips, bool]:
    return PEERS[name](case, seconds, seed), False


def _epiroute(method: str, case: Case) -> Callable[[float | None, int], tuple[Trips, bool]]:
    """Read the instance as `epiroute solve` does and load the kernels, before the clock starts."""
    from epiroute.solver import Problem, Search, solve
    from epiroute.solver.methods import load_kernels
    from epiroute.solver.vrplib.instances import read_instance

    if case.path:
        problem = read_instance(case.path, "nearest" if case.scale == 1 else "none").problem
    else:
        problem = Problem(**{field.name: getattr(case, field.name) for field in fields(Problem)})
    load_kernels(method)

    def run(seconds: float | None, seed: int) -> tuple[Trips, bool]:
        solution = solve(problem, Search(method, seconds=seconds, seed=seed))
        return [list(trip) for trip in solution.trips], solution.optimal

    return run
