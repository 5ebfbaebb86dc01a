"""Opens SQLite or PostgreSQL, brings its schema up to date, and hands out transactions."""

import sqlite3
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DBAPIError

from epiroute.desk.store.tables import state
from epiroute.errors import InputError

_WAIT_S = 60
_CONNECT_S = 10


class Database:
    """`address` is the path of an SQLite file, or a sqlite:/// or postgresql:// URL."""

    def __init__(self, address: str | Path) -> None:
        url = _url(str(address))
        is_file = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if is_file else url.set(query={}).render_as_string(hide_password=True)
        self._engine = _sqlite(url) if is_file else _postgresql(url)
        try:
            self._migrate()
        except BaseException:
            self.close()
            raise

    def reading(self) -> AbstractContextManager[Connection]:
        """Return a transaction. Keep it short, and open no other inside it: SQLite has one connection."""
        return self._engine.begin()

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Yield a transaction that no other writer, in any process, can overtake. It ends on the disk."""
        with self._engine.begin() as connection:
            connection.execute(state.update().values(revision=state.c.revision))
            yield connection

    def close(self) -> None:
        self._engine.dispose()

    def _migrate(self) -> None:
        config = Config()
        config.set_main_option(
            "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
        )
        try:
            with self._engine.begin() as connection:
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
            with self.writing():  # A database that can only be read fails now, not at the first case.
                pass
        except CommandError:
            raise InputError(f"{self.name}: was written by a newer epiroute. Install that one.") from None
        except DBAPIError as error:
            reason = str(error.orig).strip().partition("\n")[0].rstrip(".")
            raise InputError(
                f"{self.name}: cannot be used as the desk's database: {reason}. "
                "Mend that, or choose another with --database."
            ) from None


def _url(address: str) -> URL:
    if "://" not in address:
        return URL.create("sqlite", database=str(Path(address).absolute()))
    try:
        url = make_url(address)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    if url.get_backend_name() in ("postgresql", "postgres"):
        return url.set(drivername="postgresql+psycopg")
    if url.get_backend_name() == "sqlite" and url.database not in (None, "", ":memory:"):
        return _url(str(url.database))
    # The address is not repeated, since it may hold a password.
    raise InputError("--database: give the path of a file, or postgresql://user@host/database.")


def _sqlite(url: URL) -> Engine:
    path = Path(str(url.database))
    try:
        if not path.exists():
            path.touch(mode=0o600)  # Infection status is confidential.
    except OSError as error:
        raise InputError(
            f"{path}: the desk's database cannot be made there: {error.strerror}. "
            "Choose another place with --database."
        ) from None
    # Threads queue for one connection, which is fairer and quicker than polling for SQLite's lock.
    engine = create_engine(
        url, pool_size=1, max_overflow=0, pool_timeout=_WAIT_S, connect_args={"timeout": _WAIT_S}
    )

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, _: object) -> None:
        connection.isolation_level = None  # The driver would leave a migration outside its transaction.
        connection.execute("pragma foreign_keys = on")
        # A rollback journal, unlike a write-ahead log, works on a network drive and leaves one file to copy.
        connection.execute("pragma synchronous = extra")

    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("begin"))
    return engine


def _postgresql(url: URL) -> Engine:
    try:
        return create_engine(
            url, pool_pre_ping=True, pool_timeout=_WAIT_S, connect_args={"connect_timeout": _CONNECT_S}
        )
    except ImportError:
        raise InputError('PostgreSQL needs an extra: pip install "epiroute[postgres]".') from None
