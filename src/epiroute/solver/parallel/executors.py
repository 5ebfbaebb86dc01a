"""Where schedules are solved: on this machine's cores, or on a Dask cluster."""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from importlib.util import find_spec

from epiroute.cores import count_workers
from epiroute.errors import InputError
from epiroute.solver.parallel.workers import Workers


@contextmanager
def open_executor(workers: int | None = None, cluster: str | None = None) -> Iterator[Workers]:
    """Yield `workers` threads (one a core by default), or the workers of the Dask scheduler at `cluster`."""
    count = count_workers(workers)
    if cluster is None:
        with ThreadPoolExecutor(count, thread_name_prefix="epiroute-rounds") as threads:
            yield Workers(threads, count)
        return
    if not find_spec("distributed"):
        raise InputError('--cluster needs Dask. Install it with: pip install "epiroute[cluster]"')
    from epiroute.solver.parallel.cluster import open_cluster

    with open_cluster(cluster) as remote:
        yield remote
