"""A Dask cluster as a place to solve schedules. Its workers get matrices, never the map or a farm's name."""

import asyncio
import time
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from importlib.metadata import version
from typing import cast

from distributed import Client, KilledWorker, rpc

from epiroute import __version__
from epiroute.errors import InputError, listed
from epiroute.solver.parallel.workers import Workers

CONNECT_S = 5.0
WAIT_FOR_WORKERS_S = 20.0
ANSWER_S = 20.0
ASK_EVERY_S = 1.0

_OR_LOCALLY = "or leave out --cluster to plan on this machine."


@contextmanager
def open_cluster(address: str) -> Iterator[Workers]:
    """Connect to the scheduler at `address`. Whatever keeps the cluster from working is an InputError."""
    with _connected(address) as client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")  # A matrix has to travel once, however sent.
        heartbeat = _Heartbeat(client, address)
        try:
            while not (threads := heartbeat.threads()):
                time.sleep(ASK_EVERY_S / 5)
            _refuse_other_versions(client, address)
            yield Workers(client.get_executor(pure=False), threads, local=False, check=heartbeat.check)
        except KilledWorker:
            raise InputError(
                f"--cluster: a schedule's workers at {address} keep dying. Give them more memory, "
                + _OR_LOCALLY
            ) from None
        except CancelledError:
            heartbeat.threads()  # Dask cancels all work when it loses its scheduler.
            raise


def _connected(address: str) -> Client:
    connect: Callable[..., Client] = Client  # Dask does not annotate it.
    try:
        return connect(address, timeout=CONNECT_S, set_as_default=False)
    except OSError:
        raise InputError(
            f"--cluster: no Dask scheduler answers at {address}. Start one with `dask scheduler`, "
            + _OR_LOCALLY
        ) from None
    except (ValueError, TypeError, RuntimeError) as error:
        raise InputError(
            f'--cluster: "{address}" cannot be used ({error}). Give an address such as tcp://10.0.0.5:8786.'
        ) from None


def _refuse_other_versions(client: Client, address: str) -> None:
    """Another version could give another plan for the same seed."""
    own = __version__
    answers = client.run(version, "epiroute", on_error="return")
    # A worker that has just died is no reason to stop.
    if others := [
        name for name, answer in answers.items() if answer != own and not isinstance(answer, OSError)
    ]:
        raise InputError(
            f"--cluster: epiroute {own} is not installed on these workers of {address}: {listed(others)}. "
            f"Install it there, {_OR_LOCALLY}"
        )


class _Heartbeat:
    """Dask would wait for ever on a cluster that has lost its last worker."""

    def __init__(self, client: Client, address: str) -> None:
        self._client = client
        self._address = address
        self._asked = self._answered = time.monotonic()

    def check(self) -> None:
        if time.monotonic() > self._asked + ASK_EVERY_S:
            self.threads()

    def threads(self) -> int:
        sync: Callable[..., dict[str, int]] = self._client.sync  # Dask does not annotate it.
        scheduler = cast(rpc, self._client.scheduler)
        try:
            threads = sum(sync(scheduler.ncores, callback_timeout=ANSWER_S).values())
        except (OSError, RuntimeError, AttributeError, asyncio.CancelledError):
            # The AttributeError comes from a closed client, which has no scheduler.
            raise InputError(
                f"--cluster: the scheduler at {self._address} has stopped answering. Start it again, "
                + _OR_LOCALLY
            ) from None
        self._asked = time.monotonic()
        if threads:
            self._answered = self._asked
        elif self._asked > self._answered + WAIT_FOR_WORKERS_S:
            raise InputError(
                f"--cluster: the scheduler at {self._address} has no workers. Start some with "
                f"`dask worker {self._address}`, {_OR_LOCALLY}"
            )
        return threads
