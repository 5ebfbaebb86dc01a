"""Where schedules are solved: on this machine's cores, or on a Dask cluster."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib.util import find_spec

from epiroute.errors import InputError
from epiroute.solver.parallel.workers import Workers


@contextmanager
def open_executor(workers: int | None = None, cluster: str | None = None) -> Iterator[Workers]:
    """Yield `workers` threads (one a core by default), or the workers of the Dask scheduler at `cluster`."""
    if workers is not None and workers < 1:
        raise InputError(
            f"--workers: {workers} is too few. Give 1 or more, or leave it out to use every core."
        )
    if cluster is None:
        count = workers or _cores()
        with ThreadPoolExecutor(count, thread_name_prefix="epiroute-rounds") as threads:
            yield Workers(threads, count)
        return
    if not find_spec("distributed"):
        raise InputError('--cluster needs Dask. Install it with: pip install "epiroute[cluster]"')
    from epiroute.solver.parallel.cluster import open_cluster

    with open_cluster(cluster) as remote:
        yield remote


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
