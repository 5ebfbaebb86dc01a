"""Opens SQLite or PostgreSQL, brings its schema up to date, and hands out transactions."""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, Row, create_engine, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from epiroute.desk.store.sqlite_file import open_sqlite
from epiroute.desk.store.tables import log, state
from epiroute.disk import no_space
from epiroute.errors import InputError

_WAIT_S = 60
_CONNECT_S = 10
# SQLite reports a quota, or a limit on the size of files, as a write that failed.
_SQLITE_NO_SPACE = ("SQLITE_FULL", "SQLITE_IOERR_WRITE")
_POSTGRESQL_NO_SPACE = "53100"
_LAST_ENTRIES = select(log).order_by(log.c.number.desc()).limit(10)


class Database:
    """`address` is the path of an SQLite file, or a sqlite:/// or postgresql:// URL.

    `restores` counts the times that a backup was found in its place. What was read before is then void.
    """

    def __init__(self, address: str | Path) -> None:
        url = _url(str(address))
        is_file = url.get_backend_name() == "sqlite"
        self.name = str(url.database) if is_file else url.set(query={}).render_as_string(hide_password=True)
        self.restores = 0
        self._last_entries: Sequence[Row[Any]] = ()
        self._watching = threading.Lock()
        self._engine = open_sqlite(url, _WAIT_S) if is_file else _postgresql(url)
        try:
            self.migrate()
        except BaseException:
            self.close()
            raise

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Yield a transaction. Keep it short, and open no other inside it: SQLite has one connection."""
        with self._connected() as connection, connection.begin():
            self._watch_log(connection)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Yield a transaction that no other writer, in any process, can overtake. It ends on the disk."""
        with self._connected() as connection:
            with connection.begin():
                connection.execute(state.update().values(revision=state.c.revision))
                self._watch_log(connection)
                yield connection
            # The change is safe by now, so a failure here must not be reported as its own.
            with suppress(DBAPIError), connection.begin():
                self._watch_log(connection)

    def close(self) -> None:
        self._engine.dispose()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self._engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            if (
                getattr(error.orig, "sqlite_errorname", None) in _SQLITE_NO_SPACE
                or getattr(error.orig, "sqlstate", None) == _POSTGRESQL_NO_SPACE
            ):
                raise no_space(self.name, _reason(error)) from None
            raise

    def _watch_log(self, connection: Connection) -> None:
        """The log only grows. If the entries that were seen last are gone, a backup has been restored."""
        with self._watching:
            seen = self._last_entries
            last = connection.execute(_LAST_ENTRIES).all()
            if seen and seen != last:
                as_now = connection.execute(_LAST_ENTRIES.where(log.c.number <= seen[0].number)).all()
                if as_now != seen:
                    self.restores += 1
            self._last_entries = last

    def migrate(self) -> None:
        config = Config()
        config.set_main_option(
            "script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%")
        )
        try:
            with self._connected() as connection, connection.begin():
                config.attributes["connection"] = connection
                command.upgrade(config, "head")
            with self.writing():  # A database that can only be read fails now, not at the first case.
                pass
        except CommandError:
            raise InputError(f"{self.name}: Install a newer epiroute. It was written by one.") from None
        except DBAPIError as error:
            raise InputError(
                f"{self.name}: Check this database, or choose another with --database. "
                f"It cannot be used as the desk's database: {_reason(error)}."
            ) from None


def _reason(error: DBAPIError) -> str:
    return str(error.orig).strip().partition("\n")[0].rstrip(".")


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
    raise InputError("--database: Give the path of a file, or postgresql://user@host/database.")


def _postgresql(url: URL) -> Engine:
    try:
        return create_engine(
            url, pool_pre_ping=True, pool_timeout=_WAIT_S, connect_args={"connect_timeout": _CONNECT_S}
        )
    except ImportError:
        raise InputError('Run pip install "epiroute[postgres]". PostgreSQL needs this driver.') from None
