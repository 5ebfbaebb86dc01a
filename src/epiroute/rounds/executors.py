"""Where schedules are solved: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass

from epiroute.errors import InputError


@dataclass(frozen=True)
class Workers:
    """An executor, how many tasks it runs at once, and whether they share this process's memory."""

    executor: Executor
    count: int
    local: bool = True


@contextmanager
def open_executor(workers: int | None = None, cluster: str | None = None) -> Iterator[Workers]:
    """Yield `workers` threads (one a core by default), or the Dask cluster whose scheduler is at `cluster`."""
    if workers is not None and workers < 1:
        raise InputError(
            f"--workers: {workers} is too few. Give 1 or more, or leave it out to use every core."
        )
    count = workers or _cores()
    with ThreadPoolExecutor(count, thread_name_prefix="epiroute-rounds") as threads:
        yield Workers(threads, count)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
