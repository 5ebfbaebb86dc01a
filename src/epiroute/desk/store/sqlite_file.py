"""The desk's database as an SQLite file. It uses nothing newer than SQLite 3.34, as in RHEL 9."""

import sqlite3
from collections.abc import Hashable
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import URL, Connection, create_engine, event
from sqlalchemy.exc import DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from epiroute.disk import cannot_write


class _Stamp(NamedTuple):
    inode: int
    size: int
    modified_ns: int


class SQLiteFile:
    """Its mark changes when another connection has written, and when the file had to be opened again."""

    # SQLite reports a quota, or a limit on the size of files, as a write that failed.
    NO_SPACE = ("SQLITE_FULL", "SQLITE_IOERR_WRITE")

    def __init__(self, url: URL, wait_s: float) -> None:
        self.name = str(url.database)
        self._path = Path(self.name)
        self._openings = 0
        self._stamp: _Stamp | None = None
        # Threads queue for one connection, which is fairer and quicker than polling for SQLite's lock.
        self.engine = create_engine(
            url, pool_size=1, max_overflow=0, pool_timeout=wait_s, connect_args={"timeout": wait_s}
        )
        event.listen(self.engine, "do_connect", self._refuse_if_gone)
        event.listen(self.engine, "connect", self._prepare)
        event.listen(self.engine, "checkout", self._reopen_if_changed)
        event.listen(self.engine, "begin", lambda connection: connection.exec_driver_sql("begin"))

    def is_absent(self) -> bool:
        return not self._path.exists()

    def create_if_absent(self) -> None:
        try:
            if self.is_absent():
                self._path.touch(mode=0o600)  # Infection status is confidential.
        except OSError as error:
            raise cannot_write(self._path, error, "choose another place for the desk's --database") from None

    def close(self) -> None:
        self.engine.dispose()

    def mark(self, connection: Connection) -> Hashable:
        return self._openings, connection.exec_driver_sql("pragma data_version").scalar()

    def before_writing(self, connection: Connection) -> None:
        pass

    def lock(self, connection: Connection) -> tuple[Hashable, Hashable]:
        connection.exec_driver_sql("update desk_state set revision = revision")
        mark = self.mark(connection)
        return mark, mark

    def after_writing(self, connection: Connection) -> None:
        """The desk's own change is no reason to open the file again."""
        stamp = self._read_stamp()
        if stamp and self._stamp and stamp.inode == self._stamp.inode:
            self._stamp = stamp

    def _refuse_if_gone(self, *_: object) -> None:
        if not self._path.exists():  # SQLite would make an empty one, in the way of the backup.
            raise sqlite3.OperationalError(f"{self._path} is gone. Put it back, or restore a backup there")

    def _prepare(self, connection: sqlite3.Connection, _: ConnectionPoolEntry) -> None:
        self._openings += 1
        self._stamp = self._read_stamp()
        connection.isolation_level = None  # The driver would leave a migration outside its transaction.
        connection.execute("pragma foreign_keys = on")
        # A rollback journal, unlike a write-ahead log, works on a network drive and leaves one file to copy.
        connection.execute("pragma synchronous = extra")
        connection.execute("pragma fullfsync = on")  # On macOS, fsync leaves the data in the drive's cache.

    def _reopen_if_changed(self, _: object, entry: ConnectionPoolEntry, __: object) -> None:
        """An open connection would go on reading a file that a backup has replaced."""
        if entry.info.pop("is_used", False) and self._stamp != self._read_stamp():
            raise DisconnectionError
        entry.info["is_used"] = True

    def _read_stamp(self) -> _Stamp | None:
        try:
            facts = self._path.stat()
        except OSError:
            return None
        return _Stamp(facts.st_ino, facts.st_size, facts.st_mtime_ns)
