"""Backs up a database that is in use, and restores it. A backup is an SQLite file, also of PostgreSQL."""

import datetime
import os
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path
from typing import Any

from sqlalchemy import JSON, Connection, DateTime, Engine, MetaData, Table, func, inspect, null, select
from sqlalchemy.exc import DBAPIError

from epiroute.desk.store import log, tables
from epiroute.desk.store.database import Database, explained, open_backend, upgrade
from epiroute.desk.store.sqlite_file import SQLiteFile
from epiroute.desk.store.tokens import revoke_digests, revoked_digests
from epiroute.disk import cannot_write, no_space, scratch_folder
from epiroute.errors import InputError
from epiroute.text.worded import worded

_WAIT_S = 60
_ROWS_AT_ONCE = 1000
_OTHER_FOLDER = "choose another folder for the backup"


def backup_name(purpose: str = "backup") -> str:
    return f"epiroute-{purpose}-{datetime.datetime.now():%Y-%m-%d-%H%M%S}.sqlite"


def holds_desk(address: str | Path) -> bool:
    with closing(open_backend(address)) as backend, explained(backend.name):
        return not backend.is_absent() and inspect(backend.engine).has_table(tables.VERSION_TABLE)


def back_up(address: str | Path, path: Path) -> None:
    """Write the database as it was at one moment, with the schema that it has. Only the owner may read it."""
    with closing(open_backend(address)) as source:
        if not holds_desk(address):
            raise InputError(
                f"{source.name}: Name the desk's scenario, or the --database that the desk was started with. "
                "No desk has its records here."
            )
        if path.exists():
            raise InputError(f"{path}: Choose another name for the backup. This file is there already.")
        try:
            # The name is given last, so that half a backup never looks like a whole one.
            handle, name = tempfile.mkstemp(prefix=".epiroute-", suffix=".part", dir=path.parent)
            os.close(handle)
            part = Path(name)
            try:
                if isinstance(source, SQLiteFile):
                    _copy_file(Path(source.name), part)
                else:
                    with explained(source.name):
                        _copy_snapshot(source.engine, part)
                part.replace(path)
            finally:
                part.unlink(missing_ok=True)
        except OSError as error:
            raise cannot_write(path, error, _OTHER_FOLDER) from None


def restore(path: Path, address: str | Path, folder_for_present: Path) -> Path | None:
    """Put a backup's records in the place of the database's, in one transaction. A desk may be running on it.

    Access that was revoked stays revoked. Return a backup of what the database held, if it held a desk.
    """
    with scratch_folder() as folder:
        copy = folder / path.name
        _check(path)
        _copy_file(path, copy)
        with closing(Database(copy)) as source:  # This brings the copy's schema up to date.
            present = folder_for_present / backup_name("before-restore") if holds_desk(address) else None
            if present:
                back_up(address, present)
            with (
                closing(Database(address)) as target,
                explained(target.name),
                source.reading() as old,
                target.writing() as new,
            ):
                revoked = revoked_digests(new)
                _replace_rows(old, new)
                log.record(
                    new, log.DESK_ITSELF, "restore", worded("Restored the backup {name}.", name=path.name)
                )
                revoke_digests(new, revoked)
    return present


def _check(path: Path) -> None:
    remedy = f"{path}: Choose a backup that the desk or `epiroute backup` made."
    if not path.is_file():
        raise InputError(f"{remedy} There is no such file.")
    try:
        with closing(sqlite3.connect(path, timeout=_WAIT_S)) as connection:
            (verdict,) = connection.execute("pragma quick_check").fetchone()
            connection.execute(f"select version_num from {tables.VERSION_TABLE}")
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise InputError(f"{remedy} This file is damaged, or is no backup: {verdict.splitlines()[-1]}.")


def _copy_file(source: Path, target: Path) -> None:
    """In one step, during which writers wait. In several steps, each write would start the copy again."""
    try:
        with (
            closing(sqlite3.connect(source, timeout=_WAIT_S)) as old,
            closing(sqlite3.connect(target)) as new,
        ):
            old.backup(new)
    except sqlite3.Error as error:
        if error.sqlite_errorname in SQLiteFile.NO_SPACE:
            raise no_space(target.parent, error) from None
        raise InputError(f"{source}: Check this file and its disk. It cannot be copied: {error}.") from None


def _copy_snapshot(source: Engine, path: Path) -> None:
    with source.connect() as old, closing(open_backend(path)) as target:
        old.execution_options(isolation_level="REPEATABLE READ")
        revision = old.exec_driver_sql(f"select version_num from {tables.VERSION_TABLE}").scalar_one()
        try:
            with target.engine.begin() as new:
                upgrade(new, revision)
                _replace_rows(old, new)
        except DBAPIError as error:
            if getattr(error.orig, "sqlite_errorname", None) in SQLiteFile.NO_SPACE:
                raise no_space(path.parent, error.orig) from None
            raise


def _replace_rows(old: Connection, new: Connection) -> None:
    """Both have the same schema, which may be an earlier release's."""
    sources = _desk_tables(old).tables
    targets = _desk_tables(new).sorted_tables
    for target in reversed(targets):
        new.execute(target.delete())
    for target in targets:
        _copy_rows(old, sources[target.name], new, target)
        if new.dialect.name == "postgresql" and (counter := target.autoincrement_column) is not None:
            sequence = func.pg_get_serial_sequence(target.name, counter.name)
            # A sequence is not rolled back, so it must never be lowered.
            new.execute(
                select(func.setval(sequence, func.greatest(func.max(counter), func.nextval(sequence))))
            )


def _desk_tables(connection: Connection) -> MetaData:
    """The database may hold a register too."""
    found = MetaData()
    found.reflect(connection, only=lambda name, _: name in tables.metadata.tables)
    return found


def _copy_rows(old: Connection, source: Table, new: Connection, target: Table) -> None:
    # Python has None for both SQL's null and JSON's.
    json_columns = [each for each in source.c if isinstance(each.type, JSON)]
    query = select(source, *(each.is_(None).label(f"lacks_{each.name}") for each in json_columns))
    at_once = 1 if source.name == tables.documents.name else _ROWS_AT_ONCE  # A document may have 100 MB.
    for rows in old.execute(query, execution_options={"yield_per": at_once}).mappings().partitions():
        values = [
            {
                each.name: null() if row.get(f"lacks_{each.name}") else _for_type(each.type, row[each.name])
                for each in target.c
            }
            for row in rows
        ]
        new.execute(target.insert(), values)


def _for_type(column_type: object, value: Any) -> Any:
    """SQLite holds moments as the digits of UTC, and PostgreSQL speaks in its own zone."""
    if not isinstance(value, datetime.datetime) or not isinstance(column_type, DateTime):
        return value
    if value.tzinfo:
        return value.astimezone(datetime.UTC)
    return value.replace(tzinfo=datetime.UTC) if column_type.timezone else value
