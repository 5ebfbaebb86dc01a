"""Whatever solves schedules side by side."""

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass


@dataclass(frozen=True)
class Workers:
    """An executor, how many tasks it runs at once, and whether they share this process's memory.

    `check` is to be called while waiting for a task. It raises if the wait would never end.
    """

    executor: Executor
    count: int
    local: bool = True
    check: Callable[[], None] = lambda: None
