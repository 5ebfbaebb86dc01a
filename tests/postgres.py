"""A real PostgreSQL with PostGIS on loopback, started for the tests that ask for it.

Import the fixtures into a conftest.py: `from tests.postgres import postgres, postgres_url`.
"""

import itertools
import os
import secrets
import shutil
import socket
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.needs import missing


class Server:
    user = "epiroute"

    def __init__(self, port, password):
        self.port = port
        self.password = password
        self._numbers = itertools.count(1)

    def url(self, database):
        return f"postgresql://{self.user}:{self.password}@127.0.0.1:{self.port}/{database}"

    def new_database(self, postgis=False):
        """Create an empty database and return its URL."""
        name = f"test_{next(self._numbers)}"
        execute(self.url("postgres"), f"create database {name}")
        if postgis:
            if not execute(self.url(name), "select 1 from pg_available_extensions where name = 'postgis'"):
                missing("PostGIS is not installed")
            execute(self.url(name), "create extension postgis")
        return self.url(name)


def execute(url, sql):
    """Run SQL and commit; return its rows, if it has any."""
    import psycopg

    with psycopg.connect(url, autocommit=True) as connection:
        cursor = connection.execute(sql)
        return cursor.fetchall() if cursor.description else None


def _programs():
    """Debian keeps the server's programs off the PATH."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    if found is None:
        missing("PostgreSQL is not installed")
    return Path(found).resolve().parent


def _unprivileged():
    """PostgreSQL refuses to run as root."""
    if not hasattr(os, "geteuid") or os.geteuid() != 0:
        return {}
    import pwd

    account = pwd.getpwnam("nobody")
    return {"user": account.pw_uid, "group": account.pw_gid, "extra_groups": []}


def _free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running_server(fsync=False):
    programs = _programs()
    account = _unprivileged()
    server = Server(_free_port(), secrets.token_hex(8))
    # Not tmp_path, whose parents only their owner may enter.
    with tempfile.TemporaryDirectory(prefix="epiroute-postgres-") as folder:
        Path(folder, "password").write_text(server.password, encoding="ascii")
        if account:
            os.chown(folder, account["user"], account["group"])
            os.chown(Path(folder, "password"), account["user"], account["group"])

        def run(program, *arguments):
            command = [programs / program, "-D", "data", *arguments]
            done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **account)
            assert done.returncode == 0, done.stdout + done.stderr

        login = ["-U", server.user, "--pwfile=password", "--auth=scram-sha-256"]
        run("initdb", *login, "--encoding=UTF8", "--no-locale", "--no-sync")
        options = f"-p {server.port} -h 127.0.0.1 -c unix_socket_directories= -c fsync={fsync}"
        run("pg_ctl", "start", "--wait", "--log=log", "-o", options)
        try:
            yield server
        finally:
            run("pg_ctl", "stop", "--wait", "--mode=immediate")


@pytest.fixture(scope="session")
def postgres():
    """The server; `postgres.new_database(postgis=True)` gives the URL of an empty database."""
    with running_server() as server:
        yield server


@pytest.fixture
def postgres_url(postgres):
    """The URL of an empty database of this test's own."""
    return postgres.new_database()
