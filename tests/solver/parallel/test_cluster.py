"""On a real Dask scheduler with worker processes, all on loopback."""

import socket
import subprocess
import sys
from contextlib import ExitStack

import pytest

from epiroute.errors import InputError
from epiroute.solver import Search, open_executor, solve_all
from tests.needs import missing
from tests.solver.fleet.fleets import random_problem
from tests.solver.problems import countryside

try:
    from distributed import Client, Scheduler
    from distributed.deploy import SpecCluster

    from epiroute.solver.parallel import cluster
except ImportError:
    Client = None

PROBLEMS = [countryside(seed, 20 + 5 * seed, visit=(10, 270)[seed % 2]) for seed in range(12)]
PROBLEMS += [random_problem(seed, stops=12) for seed in range(4)]  # With windows and fleets that differ.
SEARCH = Search(iterations=20)


@pytest.fixture(autouse=True)
def _dask():
    if Client is None:
        missing("Dask is not installed: pip install 'epiroute[cluster]'")


@pytest.fixture
def scheduler():
    options = {"host": "127.0.0.1", "port": 0, "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with SpecCluster(scheduler={"cls": Scheduler, "options": options}) as running:
        yield running


@pytest.fixture
def start_workers(scheduler, tmp_path):
    def start(count):
        command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        command += ["--host", "127.0.0.1", "--nthreads", "1", "--no-nanny", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--local-directory", str(tmp_path)]
        workers = [stack.enter_context(subprocess.Popen(command)) for _ in range(count)]
        for worker in workers:
            stack.callback(worker.kill)
        with Client(scheduler, set_as_default=False) as client:
            client.wait_for_workers(count, timeout=120)
        return workers

    with ExitStack() as stack:
        yield start


def test_the_trips_are_those_of_a_local_run_also_when_a_worker_is_killed(scheduler, start_workers):
    with open_executor(1) as local:
        expected = solve_all(PROBLEMS, SEARCH, local)
    victim, _ = start_workers(2)
    killed_at = []

    def kill_midway(phase, done, total):
        if done and not killed_at:
            victim.kill()
            killed_at.append(done / total)

    with open_executor(cluster=scheduler.scheduler_address) as workers:
        assert workers.count == 2
        assert solve_all(PROBLEMS, SEARCH, workers, kill_midway) == expected
        assert killed_at[0] < 1
        with_time_limit = solve_all(PROBLEMS[:12], Search(seconds=0.2), workers)
    assert [sum(map(len, each.trips)) for each in with_time_limit] == [each.size for each in PROBLEMS[:12]]


def test_losing_the_last_worker_is_an_error_and_not_a_wait(scheduler, start_workers, monkeypatch):
    (worker,) = start_workers(1)
    with (
        pytest.raises(InputError, match="has no workers"),
        open_executor(cluster=scheduler.scheduler_address) as workers,
    ):
        monkeypatch.setattr(cluster, "WAIT_FOR_WORKERS_S", 0.5)
        solve_all(PROBLEMS, Search(iterations=10**6), workers, lambda *_: worker.kill())


def test_losing_the_scheduler_is_an_error(scheduler, start_workers, monkeypatch):
    start_workers(1)
    with (
        pytest.raises(InputError, match="has stopped answering"),
        open_executor(cluster=scheduler.scheduler_address) as workers,
    ):
        monkeypatch.setattr(cluster, "ANSWER_S", 1.0)
        solve_all(PROBLEMS, Search(iterations=10**6), workers, lambda *_: scheduler.close())


def test_a_scheduler_that_is_not_there_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_S", 0.3)
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{unused.getsockname()[1]}"
        with (
            pytest.raises(InputError, match=f"no Dask scheduler answers at {address}"),
            open_executor(1, address),
        ):
            pass


def test_an_address_that_is_none_is_a_clear_error():
    with pytest.raises(InputError, match="cannot be used"), open_executor(1, "pigeon://"):
        pass


def test_workers_of_another_version_are_refused(scheduler, start_workers, monkeypatch):
    start_workers(1)
    monkeypatch.setattr(cluster, "__version__", "0.0.1")
    with (
        pytest.raises(InputError, match=r"epiroute 0\.0\.1 is not installed on these workers"),
        open_executor(cluster=scheduler.scheduler_address),
    ):
        pass
