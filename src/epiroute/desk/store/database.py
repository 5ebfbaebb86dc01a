"""Opens SQLite or PostgreSQL, brings its schema up to date, and hands out transactions."""

import itertools
import threading
from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Protocol

from alembic import command
from alembic.config import Config
from alembic.util import CommandError
from sqlalchemy import URL, Connection, Engine, Row, Table, UpdateBase, event, exc, make_url, select
from sqlalchemy.exc import ArgumentError, DBAPIError

from epiroute.desk.store.memory import Answer, Memory
from epiroute.desk.store.postgresql import PostgreSQL
from epiroute.desk.store.sqlite_file import SQLiteFile
from epiroute.desk.store.tables import log
from epiroute.disk import no_space
from epiroute.errors import InputError

_WAIT_S = 60
_SHARED_ANSWER_S = 1
_ONE_UPGRADE = threading.Lock()  # Alembic keeps its connection in a global.
_POSTGRESQL_NO_SPACE = "53100"
# Only columns of the first schema, since a restored backup is read before it is migrated.
_FIRST_COLUMNS = log.c["number", "at", "who", "action", "subject", "message", "note"]
_LAST_ENTRIES = select(*_FIRST_COLUMNS).order_by(log.c.number.desc()).limit(10)


class Backend(Protocol):
    """What differs between SQLite and PostgreSQL."""

    name: str
    engine: Engine

    def is_absent(self) -> bool: ...

    def create_if_absent(self) -> None: ...

    def close(self) -> None: ...

    def mark(self, connection: Connection) -> Hashable:
        """Return a cheap value that changes when another process writes, or restores a backup."""

    def before_writing(self, connection: Connection) -> None: ...

    def lock(self, connection: Connection) -> tuple[Hashable, Hashable]:
        """Keep other writers out. Return the mark as it is, and as this transaction will leave it."""

    def after_writing(self, connection: Connection) -> None: ...


class Database:
    """`address` is the path of an SQLite file, or a sqlite:/// or postgresql:// URL.

    `restores` counts the times that a backup was found in its place. What was read before is then void.
    """

    def __init__(self, address: str | Path) -> None:
        self.address = address
        self._backend = open_backend(address)
        self._backend.create_if_absent()
        self.name = self._backend.name
        self.restores = 0
        self._memory = Memory()
        self._known_marks: tuple[Hashable, ...] = ()
        self._last_entries: Sequence[Row[Any]] = ()
        self._watching = threading.Lock()
        self._one_asker = threading.Lock()
        self._tickets = itertools.count(1)
        self._answered = 0
        self._one_writer = threading.Lock()
        self._written: set[str] = set()  # The tables that the present writer has changed.
        event.listen(self._backend.engine, "before_execute", self._note_table)
        try:
            self.migrate()
        except BaseException:
            self.close()
            raise

    def catch_up(self) -> None:
        """Take note of other processes' changes, and of a restore. Each request and each writer does so."""
        asked = next(self._tickets)
        # If the database does not answer, callers must not wait for each other's time-outs.
        has_turn = self._one_asker.acquire(timeout=_SHARED_ANSWER_S)
        try:
            if asked < self._answered:  # A question that began after this call has been answered meanwhile.
                return
            began = next(self._tickets)
            with self._connected() as connection:
                self._catch_up(connection, self._backend.mark(connection))
            self._answered = began
        finally:
            if has_turn:
                self._one_asker.release()

    def remembered(self, table: Table, key: Hashable, read: Callable[[Connection], Answer]) -> Answer:
        """Return what `read` finds in this one table, from memory if the table is as it was.

        All callers get the same object, so none may change it.
        """

        def read_now() -> Answer:
            with self.reading() as connection:
                return read(connection)

        return self._memory.get(table.name, key, read_now)

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Yield a connection. Keep it short, and open no other inside it: SQLite has only one."""
        with self._connected() as connection, connection.begin():
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Yield a transaction that no other writer, in any process, can overtake. It ends on the disk.

        Write with SQLAlchemy's insert, update and delete. `remembered` does not notice SQL given as text.
        """
        with self._turn_to_write(), self._connected() as connection:
            self._backend.before_writing(connection)
            with connection.begin() as transaction:
                mark, own_mark = self._backend.lock(connection)
                self._catch_up(connection, mark)
                self._written = set()
                yield connection
                with self._watching:
                    entries = self._watch_log(connection) if log.name in self._written else self._last_entries
                    self._known_marks = (mark, own_mark)
                with self._memory.committing(frozenset(self._written)):
                    transaction.commit()
            self._backend.after_writing(connection)
            with self._watching:
                self._last_entries = entries
                self._known_marks = (own_mark,)

    def close(self) -> None:
        self._backend.close()

    @contextmanager
    def _turn_to_write(self) -> Iterator[None]:
        """Writers wait here, where they hold no connection that a reader could use."""
        if not self._one_writer.acquire(timeout=_WAIT_S):
            raise exc.TimeoutError(f"Another change has held the database for {_WAIT_S} s")
        try:
            yield
        finally:
            self._one_writer.release()

    @contextmanager
    def _connected(self) -> Iterator[Connection]:
        try:
            with self._backend.engine.connect() as connection:
                yield connection
        except DBAPIError as error:
            if (
                getattr(error.orig, "sqlite_errorname", None) in SQLiteFile.NO_SPACE
                or getattr(error.orig, "sqlstate", None) == _POSTGRESQL_NO_SPACE
            ):
                raise no_space(self.name, _reason(error)) from None
            raise

    def _note_table(self, _: Connection, statement: object, *__: object) -> None:
        if isinstance(statement, UpdateBase) and isinstance(statement.table, Table):
            self._written.add(statement.table.name)

    def _catch_up(self, connection: Connection, mark: Hashable) -> None:
        if mark is not None and mark in self._known_marks:
            return
        with self._watching:
            self._memory.clear()
            self._last_entries = self._watch_log(connection)
            self._known_marks = (mark,)

    def _watch_log(self, connection: Connection) -> Sequence[Row[Any]]:
        """Return the log's last entries. It only grows: if those seen before are gone, this is a backup."""
        seen = self._last_entries
        last = connection.execute(_LAST_ENTRIES).all()
        if seen and seen != last:
            as_now = connection.execute(_LAST_ENTRIES.where(log.c.number <= seen[0].number)).all()
            if as_now != seen:
                self.restores += 1
        return last

    def migrate(self) -> None:
        with explained(self.name):
            with self._connected() as connection:
                self._backend.before_writing(connection)
                with connection.begin():
                    upgrade(connection, "head")
            self._memory.clear()
            with self.writing():  # A database that can only be read fails now, not at the first case.
                pass


def upgrade(connection: Connection, revision: str) -> None:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(Path(__file__).with_name("migrations")).replace("%", "%%"))
    with _ONE_UPGRADE:
        command.upgrade(config, revision)


@contextmanager
def explained(name: str) -> Iterator[None]:
    """Give the remedy for a database that cannot be used."""
    try:
        yield
    except CommandError:
        raise InputError(f"{name}: Install a newer epiroute. It was written by one.") from None
    except DBAPIError as error:
        raise InputError(
            f"{name}: Check this database, or choose another with --database. "
            f"It cannot be used as the desk's database: {_reason(error)}."
        ) from None


def open_backend(address: str | Path) -> Backend:
    url = _url(str(address))
    return SQLiteFile(url, _WAIT_S) if url.get_backend_name() == "sqlite" else PostgreSQL(url, _WAIT_S)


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
