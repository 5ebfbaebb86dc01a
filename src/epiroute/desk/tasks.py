"""Runs long work in the background, one task at a time, so that the desk goes on answering.

The HTTP API calls a task a job. In the code, a job is only a kind of transport.
"""

import itertools
import logging
import threading
from collections.abc import Callable, Hashable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import BaseModel, PlainSerializer

from epiroute.desk.errors import RefusedError
from epiroute.desk.phases import phase_words
from epiroute.desk.plans.archive import PlanRecord
from epiroute.desk.plans.move_preview import MovePreview
from epiroute.desk.texts import Told
from epiroute.disk import is_full, no_space
from epiroute.errors import InputError
from epiroute.garbage import give_back_memory
from epiroute.progress import Progress
from epiroute.stations.proposal import StationProposal
from epiroute.text.worded import worded

TaskKind = Literal["plan", "stations", "preview", "move", "map"]
Result = PlanRecord | StationProposal | MovePreview
TaskFunction = Callable[[Progress], Result | None]
_MAX_TASKS_KEPT = 50


class Task(BaseModel):
    """Work in the background. `done` of `total` steps of this `phase` are made; `total` is 0 if unknown."""

    number: int
    kind: TaskKind
    who: str
    state: Literal["waiting", "running", "done", "failed", "cancelled"] = "waiting"
    phase: Annotated[str, PlainSerializer(phase_words, when_used="json")] = "Waiting"
    done: int = 0
    total: int = 0
    result: Result | None = None
    problems: tuple[Told, ...] = ()


@dataclass
class _Entry:
    task: Task
    key: Hashable
    ended: threading.Event = field(default_factory=threading.Event)
    is_cancelled: bool = False


class _CancelledError(Exception):
    pass


class TaskQueue:
    def __init__(self) -> None:
        self._worker = ThreadPoolExecutor(1, thread_name_prefix="epiroute-task")
        self._entries: dict[int, _Entry] = {}
        self._numbers = itertools.count(1)
        self._lock = threading.Lock()

    def start(self, kind: TaskKind, who: str, key: Hashable, work: TaskFunction) -> Task:
        """Queue the work. If a task of this kind and `key` has yet to end, that one serves instead."""
        with self._lock:
            for entry in self._unended():
                if (entry.task.kind, entry.key) == (kind, key) and not entry.is_cancelled:
                    return entry.task.model_copy()
            entry = _Entry(Task(number=next(self._numbers), kind=kind, who=who), key)
            ended = [number for number, each in self._entries.items() if each.ended.is_set()]
            forgotten = ended[:-_MAX_TASKS_KEPT]
            kept = {number: each for number, each in self._entries.items() if number not in forgotten}
            self._entries = kept | {entry.task.number: entry}
            self._worker.submit(_run, entry, work)
            return entry.task.model_copy()

    def meanwhile(self, work: Callable[[], object]) -> None:
        """Queue work whose outcome nobody waits for."""
        self._worker.submit(work)

    def get(self, number: int, wait_s: float | None = 0) -> Task:
        if (entry := self._entries.get(number)) is None:
            raise RefusedError(
                "not-found",
                worded(
                    "Start the work again. There is no job {number}: a restart ends all jobs.", number=number
                ),
            )
        entry.ended.wait(wait_s)
        return entry.task.model_copy()

    def under_way(self) -> list[Task]:
        return [entry.task.model_copy() for entry in self._unended()]

    def cancel(self, number: int) -> Task:
        """The task stops at its next report of progress."""
        task = self.get(number)
        self._entries[number].is_cancelled = True
        return task

    def close(self) -> None:
        for entry in self._unended():
            entry.is_cancelled = True
        self._worker.shutdown()

    def _unended(self) -> list[_Entry]:
        return [entry for entry in self._entries.values() if not entry.ended.is_set()]


def _run(entry: _Entry, work: TaskFunction) -> None:
    task = entry.task

    def progress(phase: str, done: int, total: int) -> None:
        if entry.is_cancelled:
            raise _CancelledError
        task.state = "running"
        task.phase = phase
        task.done = done
        task.total = total

    try:
        progress("Starting", 0, 0)
        task.result = work(progress)
        task.state = "done"
    except _CancelledError:
        task.state = "cancelled"
    except (InputError, RefusedError) as error:
        task.problems = error.problems
        task.state = "failed"
    except Exception as error:
        if isinstance(error, OSError) and is_full(error):
            task.problems = no_space(error.filename or "The desk's server", error).problems
        else:
            logging.getLogger("epiroute").exception("Job %d failed.", task.number)
            task.problems = (
                worded("Report this, with the details in the server's window. It is a fault in epiroute."),
            )
        task.state = "failed"
    finally:
        entry.ended.set()
        give_back_memory()
