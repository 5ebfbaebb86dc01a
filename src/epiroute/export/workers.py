"""Makes sites' sheets and tracks from their excerpts: a few in this process, and many on every core.

`multiprocessing` would run the caller's script again in each process on Windows and macOS, and cannot stop
one task. So a worker is a plain child process, which reads tasks and writes answers as pickles.
"""

import logging
import os
import pickle
import queue
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, suppress
from typing import IO, NamedTuple

from epiroute.cores import count_workers
from epiroute.errors import InputError
from epiroute.export.excerpt import Excerpt
from epiroute.export.formats import files_of
from epiroute.export.map_parts import MapParts
from epiroute.network.cache import cache_folder
from epiroute.progress import Progress
from epiroute.text import use_locale

_LEAST_SHEETS_A_WORKER = 100  # Fewer are drawn before it has started.
_SHEETS_A_TRACK = 0.05
_MAX_WORKERS = 8  # Each takes some hundred MB.
_REPORT_EVERY_S = 0.1
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from epiroute.export.workers import serve; serve()"
)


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
        self._children: list[subprocess.Popen[bytes]] = []
        self._answers: queue.SimpleQueue[tuple[subprocess.Popen[bytes], object]] = queue.SimpleQueue()
        self._stack = ExitStack()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *error: object) -> None:
        self._stack.close()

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
        self._start_enough_for(sum(task.steps * _sheets_a_step(task) for task in tasks))
        if self._children:
            yield from self._run_in_children(tasks, report)
            return
        for index, task in enumerate(tasks):
            yield index, _make(task, self._map_parts, lambda share, index=index: report(index, share))  # type: ignore[misc]
            report(index, 1)

    def _start_enough_for(self, sheets: float) -> None:
        count = min(self._most, int(sheets / _LEAST_SHEETS_A_WORKER))
        # Without the cache, each would prepare the whole map again.
        if count < 2 or not (cache_folder() / f"{self._map_parts.network.digest}.network").is_file():
            return
        with suppress(OSError):  # Where no process can be started, this one does the work.
            while len(self._children) < count and sys.executable:
                self._children.append(self._start_child())

    def _start_child(self) -> subprocess.Popen[bytes]:
        # In a group of its own, so that Ctrl-C reaches only this process.
        child = subprocess.Popen(
            [sys.executable, "-P", "-c", _START],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
        listener = threading.Thread(target=self._listen, args=[child], daemon=True)
        self._stack.callback(_end, child, listener)
        listener.start()
        _send(child.stdin, sys.path)
        _send(child.stdin, self._map_parts.roads)
        return child

    def _listen(self, child: subprocess.Popen[bytes]) -> None:
        assert child.stdout
        with child.stdout, suppress(Exception):
            while True:
                self._answers.put((child, pickle.load(child.stdout)))
        message = (
            "Close other programs and try again. A process that makes sheets and tracks has ended too soon, "
            "perhaps for want of memory."
        )
        self._answers.put((child, InputError(message)))

    def _run_in_children(
        self, tasks: Sequence[Task], report: Callable[[int, float], None]
    ) -> Iterator[tuple[int, Made]]:
        # The largest first, so that no core is left alone with one at the end.
        waiting = sorted(range(len(tasks)), key=lambda index: tasks[index].steps)
        busy: dict[subprocess.Popen[bytes], int] = {}

        def give_work(child: subprocess.Popen[bytes]) -> None:
            if waiting:
                busy[child] = waiting.pop()
                _send(child.stdin, tasks[busy[child]])

        for child in self._children:
            give_work(child)
        latest = (0, 0.0)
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


def _send(pipe: IO[bytes] | None, message: object) -> None:
    assert pipe
    with suppress(OSError):  # The listener tells of a child that has ended.
        pickle.dump(message, pipe)
        pipe.flush()


def _end(child: subprocess.Popen[bytes], listener: threading.Thread) -> None:
    assert child.stdin
    child.kill()
    child.wait()
    with suppress(OSError):
        child.stdin.close()
    if listener.is_alive():
        listener.join()


def serve() -> None:
    """Be a worker, until the parent has gone."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # So that what a library prints cannot spoil an answer.

    def answer(message: object) -> None:
        try:
            answers.write(pickle.dumps(message))
            answers.flush()
        except OSError:
            os._exit(0)

    with suppress(EOFError, pickle.UnpicklingError):
        map_parts = MapParts(pickle.load(sys.stdin.buffer))
        while True:
            task = pickle.load(sys.stdin.buffer)
            try:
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
