"""Many schedules, solved side by side."""

import time
from collections.abc import Sequence
from concurrent.futures import FIRST_COMPLETED, FIRST_EXCEPTION, CancelledError, Future, wait
from dataclasses import dataclass, replace
from typing import Any, overload

from epiroute.progress import Progress, silent
from epiroute.solver.effort import unwatched
from epiroute.solver.fleet.methods import load_fleet_kernels, needs_fleet_search, solve_fleet
from epiroute.solver.fleet.problem import FleetProblem, FleetSolution
from epiroute.solver.methods import load_kernels, solve
from epiroute.solver.parallel.workers import Workers
from epiroute.solver.problem import Problem, Search, Solution

PHASE = "Scheduling"
REPORT_EVERY_S = 0.1


@dataclass
class _Task:
    """One problem's place in the batch, and the line between its search and the waiting thread."""

    index: int
    size: int
    share_done: float = 0.0
    stopped: bool = False

    def watch(self, share: float) -> None:
        if self.stopped:
            raise CancelledError
        self.share_done = max(share, self.share_done)


@overload
def solve_all(
    problems: Sequence[Problem], search: Search, executor: Workers, progress: Progress = ...
) -> list[Solution]: ...


@overload
def solve_all(
    problems: Sequence[FleetProblem], search: Search, executor: Workers, progress: Progress = ...
) -> list[FleetSolution]: ...


def solve_all(
    problems: Sequence[Any], search: Search, executor: Workers, progress: Progress = silent
) -> list[Any]:
    """Solve each problem as it would be alone.

    `search.seconds` bounds the whole batch, shared out by size.
    """
    tasks = [_Task(index, problem.size) for index, problem in enumerate(problems)]
    # Large ones go first, to keep every worker busy to the end. With a time limit they go last, to
    # inherit the time that small ones leave unused.
    waiting = sorted(tasks, key=lambda task: task.size, reverse=search.seconds is not None)
    at_once = len(tasks) if search.seconds is None else executor.count
    running: dict[Future[Any], _Task] = {}
    solutions: dict[int, Any] = {}
    if search.seconds is not None and problems:
        for_fleets = any(isinstance(each, FleetProblem) and needs_fleet_search(each) for each in problems)
        _load_kernels(search, for_fleets, executor, progress)
    began = time.perf_counter()
    try:
        while waiting or running:
            while waiting and len(running) < at_once:
                own = _with_own_time(search, time.perf_counter() - began, waiting, executor.count)
                task = waiting.pop()
                watch = task.watch if executor.local else unwatched
                problem = problems[task.index]
                method: Any = solve_fleet if isinstance(problem, FleetProblem) else solve
                running[executor.executor.submit(method, problem, own, watch)] = task
            # Waking for each small task would take the interpreter from those that run.
            until = FIRST_COMPLETED if waiting else FIRST_EXCEPTION
            for future in wait(running, REPORT_EVERY_S, until).done:
                task = running.pop(future)
                solutions[task.index] = future.result()
                task.share_done = 1.0
            executor.check()
            done = sum(int(task.size * task.share_done) for task in tasks)
            progress(PHASE, done, sum(task.size for task in tasks))
    finally:
        for future, task in running.items():
            task.stopped = True
            future.cancel()
    return [solutions[task.index] for task in tasks]


def _load_kernels(search: Search, for_fleets: bool, executor: Workers, progress: Progress) -> None:
    """Have every worker ready before the time limit starts to run."""
    count = 1 if executor.local else executor.count
    loading = [executor.executor.submit(load_kernels, search.method) for _ in range(count)]
    loading += [executor.executor.submit(load_fleet_kernels) for _ in range(count * for_fleets)]
    while wait(loading, REPORT_EVERY_S).not_done:
        executor.check()
        progress(PHASE, 0, 0)


def _with_own_time(search: Search, spent_s: float, waiting: list[_Task], workers: int) -> Search:
    """Give the last of the waiting tasks its share of the time that is left."""
    if search.seconds is None:
        return search
    share = workers * waiting[-1].size / max(1, sum(task.size for task in waiting))
    return replace(search, seconds=max(0.0, search.seconds - spent_s) * min(1.0, share))
