"""The desk's database as an SQLite file. It uses nothing newer than SQLite 3.34, as in RHEL 9."""

import sqlite3
from pathlib import Path

from sqlalchemy import URL, Engine, create_engine, event
from sqlalchemy.exc import DisconnectionError
from sqlalchemy.pool import ConnectionPoolEntry

from epiroute.disk import cannot_write


def open_sqlite(url: URL, wait_s: float) -> Engine:
    path = Path(str(url.database))
    try:
        if not path.exists():
            path.touch(mode=0o600)  # Infection status is confidential.
    except OSError as error:
        raise cannot_write(path, error, "choose another place for the desk's --database") from None
    # Threads queue for one connection, which is fairer and quicker than polling for SQLite's lock.
    engine = create_engine(
        url, pool_size=1, max_overflow=0, pool_timeout=wait_s, connect_args={"timeout": wait_s}
    )

    @event.listens_for(engine, "do_connect")
    def refuse_if_gone(*_: object) -> None:
        if not path.exists():  # SQLite would make an empty one, in the way of the backup.
            raise sqlite3.OperationalError(f"{path} is gone. Put it back, or restore a backup there")

    @event.listens_for(engine, "connect")
    def prepare(connection: sqlite3.Connection, entry: ConnectionPoolEntry) -> None:
        entry.info["stamp"] = _stamp(path)
        connection.isolation_level = None  # The driver would leave a migration outside its transaction.
        connection.execute("pragma foreign_keys = on")
        # A rollback journal, unlike a write-ahead log, works on a network drive and leaves one file to copy.
        connection.execute("pragma synchronous = extra")
        connection.execute("pragma fullfsync = on")  # On macOS, fsync leaves the data in the drive's cache.

    @event.listens_for(engine, "checkout")
    def reopen_if_changed(_: object, entry: ConnectionPoolEntry, __: object) -> None:
        """An open connection would go on reading a file that a backup has replaced."""
        if entry.info.pop("is_used", False) and entry.info["stamp"] != _stamp(path):
            raise DisconnectionError
        entry.info["is_used"] = True

    event.listen(engine, "begin", lambda connection: connection.exec_driver_sql("begin"))
    return engine


def _stamp(path: Path) -> tuple[int, int, int] | None:
    try:
        facts = path.stat()
    except OSError:
        return None
    return facts.st_ino, facts.st_size, facts.st_mtime_ns
