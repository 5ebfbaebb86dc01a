"""Many schedules, solved side by side."""

import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, FIRST_EXCEPTION, CancelledError, Future, wait
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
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


@dataclass(eq=False)
class _Task:
    """One problem of the batch, and the line between its search and the waiting thread."""

    problem: Any
    solution: Any = None
    share_done: float = 0.0
    stopped: bool = False

    @property
    def size(self) -> int:
        return int(self.problem.size)

    def watch(self, share: float) -> None:
        if self.stopped:
            raise CancelledError
        self.share_done = max(share, self.share_done)


@dataclass(eq=False)
class Batch:
    """Solves problems while the caller goes on with other work. No solution depends on who finds it, or when.

    `search.seconds` bounds the whole batch, shared out by size. It then starts when a solution is needed.
    """

    search: Search
    executor: Workers
    progress: Progress
    _tasks: list[_Task] = field(default_factory=list)
    _waiting: list[_Task] = field(default_factory=list)
    _running: dict[Future[Any], _Task] = field(default_factory=dict)

    def add(self, problems: Sequence[Any]) -> Callable[[], list[Any]]:
        """Return a function that waits for these problems' solutions."""
        tasks = list(map(_Task, problems))
        self._tasks += tasks
        if self.search.seconds is None:
            search = replace(self.search, stops_in_batch=sum(task.size for task in tasks))
            for task in sorted(tasks, key=lambda task: -task.size):  # To keep every worker busy to the end.
                self._start(task, search)
        else:
            self._waiting += tasks
        return partial(self._solutions, tasks)

    def stop(self) -> None:
        for future, task in self._running.items():
            task.stopped = True
            future.cancel()

    def _solutions(self, tasks: list[_Task]) -> list[Any]:
        if self._waiting:
            self._solve_in_time()
        wanted = set(tasks)
        while futures := [future for future, task in self._running.items() if task in wanted]:
            # Waking for each small task would take the interpreter from those that run.
            self._wait(futures, FIRST_EXCEPTION)
        return [task.solution for task in tasks]

    def _solve_in_time(self) -> None:
        """Large problems go last, to inherit the time that small ones leave unused."""
        waiting = self._waiting
        waiting.sort(key=lambda task: task.size, reverse=True)
        for_fleets = any(
            isinstance(task.problem, FleetProblem) and needs_fleet_search(task.problem) for task in waiting
        )
        _load_kernels(self.search, for_fleets, self.executor, self.progress)
        began = time.perf_counter()
        while waiting or self._running:
            while waiting and len(self._running) < self.executor.count:
                own = _with_own_time(self.search, time.perf_counter() - began, waiting, self.executor.count)
                self._start(waiting.pop(), own)
            self._wait(list(self._running), FIRST_COMPLETED)

    def _start(self, task: _Task, search: Search) -> None:
        method: Any = solve_fleet if isinstance(task.problem, FleetProblem) else solve
        watch = task.watch if self.executor.local else unwatched
        self._running[self.executor.executor.submit(method, task.problem, search, watch)] = task

    def _wait(self, futures: list[Future[Any]], until: str) -> None:
        for future in wait(futures, REPORT_EVERY_S, until).done:
            task = self._running.pop(future)
            task.solution = future.result()
            task.share_done = 1.0
        self.executor.check()
        done = sum(int(task.size * task.share_done) for task in self._tasks)
        self.progress(PHASE, done, sum(task.size for task in self._tasks))


@contextmanager
def open_batch(search: Search, executor: Workers, progress: Progress) -> Iterator[Batch]:
    """On leaving, the searches that still run are stopped."""
    batch = Batch(search, executor, progress)
    try:
        yield batch
    finally:
        batch.stop()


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
    with open_batch(search, executor, progress) as batch:
        return batch.add(problems)()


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
