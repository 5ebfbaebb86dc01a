"""Makes sites' sheets and tracks from their excerpts: a few in this process, and many on every core."""

import logging
import queue
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from functools import partial
from typing import NamedTuple

from epiroute.cores import count_workers
from epiroute.errors import InputError
from epiroute.export.children import Child, Send, can_fork, fork, messages_of, spawn
from epiroute.export.excerpt import Excerpt
from epiroute.export.formats import files_of
from epiroute.export.map_parts import MapParts
from epiroute.network.cache import cache_folder
from epiroute.progress import Progress
from epiroute.text import use_locale

_LEAST_SHEETS_A_SPAWN = 200  # Fewer are drawn before it has started.
_LEAST_SHEETS_A_FORK = 30
_SHEETS_A_TRACK = 0.05
_MAX_WORKERS = 8  # Each takes some hundred MB.
_REPORT_EVERY_S = 0.1


class Task(NamedTuple):
    format_name: str
    excerpt: Excerpt

    @property
    def steps(self) -> int:
        return len(self.excerpt.site_plan.trips) + 1


class Made(NamedTuple):
    """By path the content of each file, and the warnings that were logged while they were made."""

    files: dict[str, bytes]
    warnings: list[str]


class Workers:
    """A context manager. Its processes serve every `run`, and end with it."""

    def __init__(self, map_parts: MapParts, progress: Progress, most: int | None = None) -> None:
        self._map_parts = map_parts
        self._progress = progress
        self._most = min(count_workers(most), _MAX_WORKERS)
        self._children: list[Child] = []
        self._answers: queue.SimpleQueue[tuple[Child, object]] = queue.SimpleQueue()
        self._listeners: list[threading.Thread] = []
        self._stack = ExitStack()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()
        for listener in self._listeners:
            listener.join()

    def get_ready(self, sheets: float) -> None:
        """Start new processes if so many sheets are worth it. They load the map while this one goes on."""
        if not (count := self._count(sheets / _LEAST_SHEETS_A_SPAWN)) or not sys.executable:
            return
        # Without the cache, each would prepare the whole map again.
        if (cache_folder() / f"{self._map_parts.network.digest}.network").is_file():
            self._start(count, partial(spawn, partial(_serve, MapParts(self._map_parts.roads))))

    def run(self, phase: str, tasks: Sequence[Task]) -> Iterator[tuple[int, Made]]:
        """Yield each task's index and outcome, in any order."""
        if not tasks:
            return
        total = sum(task.steps for task in tasks)
        steps_done = [0.0] * len(tasks)

        def report(index: int, share: float) -> None:
            steps_done[index] = share * tasks[index].steps
            self._progress(phase, int(sum(steps_done)), total)

        report(0, 0)
        sheets = sum(task.steps * _sheets_a_step(task) for task in tasks)
        waiting = list(range(len(tasks)))

        def make_here(index: int) -> tuple[int, Made]:
            waiting.remove(index)
            made = _make(tasks[index], self._map_parts, partial(report, index))
            report(index, 1)
            return index, made

        self.get_ready(sheets)
        if not self._children and (count := self._count(sheets / _LEAST_SHEETS_A_FORK)) and can_fork():
            # The copies then have the kernels, the fonts and the map's tiles loaded already.
            yield make_here(min(waiting, key=lambda index: (tasks[index].steps == 1, tasks[index].steps)))
            if can_fork():
                self._start(count, partial(fork, partial(_serve, self._map_parts)))
        if self._children:
            yield from self._run_in_children(tasks, waiting, report)
        else:
            yield from map(make_here, list(waiting))

    def _count(self, worthwhile: float) -> int:
        """Return how many processes to work with. One would be no help."""
        count = min(self._most, int(worthwhile))
        return count if count > 1 else 0

    def _start(self, count: int, start_child: Callable[[], Child]) -> None:
        known = len(self._children)
        with suppress(OSError):  # Where no process can be started, this one does the work.
            while len(self._children) < count:
                self._children.append(child := start_child())
                self._stack.callback(child.end)
        for child in self._children[known:]:
            listener = threading.Thread(target=self._listen, args=[child], daemon=True)
            listener.start()
            self._listeners.append(listener)

    def _listen(self, child: Child) -> None:
        message = (
            "Close other programs and try again. A process that makes sheets and tracks has ended too soon, "
            "perhaps for want of memory."
        )
        try:
            for answer in messages_of(child.answers):
                self._answers.put((child, answer))
        finally:
            self._answers.put((child, InputError(message)))

    def _run_in_children(
        self, tasks: Sequence[Task], waiting: list[int], report: Callable[[int, float], None]
    ) -> Iterator[tuple[int, Made]]:
        # The largest go first, so that no core is left alone with one at the end.
        waiting.sort(key=lambda index: tasks[index].steps)
        busy: dict[Child, int] = {}

        def give_work(child: Child) -> None:
            if waiting:
                busy[child] = waiting.pop()
                child.send(tasks[busy[child]])

        for child in self._children:
            give_work(child)
        latest = (next(iter(busy.values()), 0), 0.0)
        while busy:
            report(*latest)  # Also while nothing happens, since it may raise to cancel.
            try:
                child, answer = self._answers.get(timeout=_REPORT_EVERY_S)
            except queue.Empty:
                continue
            if isinstance(answer, BaseException):
                raise answer
            if isinstance(answer, Made):
                index = busy.pop(child)
                give_work(child)
                latest = (index, 1)
                yield index, answer
            elif isinstance(answer, float):
                latest = (busy[child], answer)


def _sheets_a_step(task: Task) -> float:
    return _SHEETS_A_TRACK if task.format_name == "gpx" else 1


def _serve(map_parts: MapParts, tasks: Iterator[Task], answer: Send) -> None:
    try:
        map_parts.road_tiles.keys_in((0, 0, 0, 0))  # It loads the map and Numba before the first task comes.
        for task in tasks:
            answer(_make(task, map_parts, answer))
    except InputError as error:
        answer(error)
    except Exception:
        answer(RuntimeError(f"A worker has failed:\n{traceback.format_exc()}"))


def _make(task: Task, map_parts: MapParts, report: Callable[[float], None]) -> Made:
    """`report` gets the share of the task that is done."""
    warnings = []
    thread = threading.get_ident()

    def hold_back(record: logging.LogRecord) -> bool:
        if record.thread != thread or record.levelno != logging.WARNING:
            return True
        warnings.append(record.getMessage())
        return False

    view = task.excerpt.view(map_parts, lambda phase, done, total: report(min(1.0, done / (total or 1))))
    log = logging.getLogger("epiroute")
    log.addFilter(hold_back)
    try:
        with use_locale(view.scenario.locale_for(task.excerpt.site_plan.site.id)):
            return Made(dict(files_of(task.format_name, view)), warnings)
    finally:
        log.removeFilter(hold_back)
