"""Backing up while the desk runs, and restoring."""

import shutil
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import select

from epiroute import InputError
from epiroute.desk.store import log, tables
from epiroute.desk.store.backups import back_up, restore
from epiroute.desk.store.database import Database
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM
from tests.limits import file_size_limit
from tests.postgres import execute

RELEASE = Path(__file__).parents[1] / "release" / "desk-1.0"


def rows(address):
    with closing(Database(address)) as store, store.reading() as connection:
        return {
            table.name: sorted(map(repr, connection.execute(select(table))))
            for table in tables.metadata.sorted_tables
        }


def test_a_download_holds_everything_and_is_restored_under_the_running_desk(operator, database, tmp_path):
    operator.change("status", "F66", "", "suspected")
    operator.record("F24", f"{DATE}T08:00")
    operator.plan()
    leaver = operator.colleague("Night shift")
    leaver_number = leaver.get("status")["you"]["number"]
    before = rows(database)
    situation = operator.get("situation")
    backup = tmp_path / "backup.sqlite"
    backup.write_bytes(operator.send("POST", "backups").content)
    assert rows(backup) == before
    assert (operator.get("log")[0]["action"], operator.get("log")[0]["who"]) == ("backup", "Operator 1")

    operator.change("status", FAR_FARM, "", "infected")
    operator.send("DELETE", f"tokens/{leaver_number}")
    replaced = rows(database)
    assert rows(restore(backup, database, tmp_path)) == replaced
    with closing(Database(database)) as store, store.reading() as connection:
        # Also for a desk that did not see it revoked.
        assert connection.scalar(select(tables.tokens.c.revoked).filter_by(number=leaver_number))
    assert operator.get("status")["restored"] and operator.get("situation") == situation
    leaver.get("status", 401)
    operator.colleague("Day shift").change("status", "F64", "", "cleared")


def test_the_commands_move_a_desk_of_the_first_release_to_postgresql_and_back(
    tmp_path, postgres_url, monkeypatch, run
):
    execute(postgres_url, f"alter database {postgres_url.rpartition('/')[2]} set timezone = 'Asia/Tokyo'")
    execute(postgres_url, "create table farms as select 1 as id")
    folder = shutil.copytree(RELEASE, tmp_path / "desk")
    monkeypatch.chdir(tmp_path)
    run("backup", folder)
    [first] = tmp_path.glob("epiroute-backup-*.sqlite")
    assert first.stat().st_mode & 0o777 == 0o600
    # The release that made it can still open it.
    assert (folder / "scenario.desk.sqlite").read_bytes() == (RELEASE / "scenario.desk.sqlite").read_bytes()

    assert "until now" not in run("restore", first, "--database", postgres_url)[1]
    run("backup", "--database", postgres_url, "--out", "second.sqlite")
    assert "until now" in run("restore", "second.sqlite", folder)[1]
    for address in (postgres_url, folder / "scenario.desk.sqlite"):
        expected = rows(first)
        found = rows(address)
        assert set(found.pop("desk_log")) > set(expected.pop("desk_log"))
        assert found == expected
    with opened_desk(folder / "scenario.toml", postgres_url, "operator") as operator:
        operator.colleague("Newcomer").change("status", "F66", "", "suspected")
    assert execute(postgres_url, "select id from farms") == [(1,)]


def test_a_backup_taken_among_writes_is_of_one_moment(database, tmp_path):
    def write():
        while not enough.is_set():
            with store.writing() as connection:
                connection.execute(tables.state.update().values(revision=tables.state.c.revision + 1))
                log.record(connection, "test", "test", "One entry for each revision.")
            began.set()
            enough.wait(0.005)

    began = threading.Event()
    enough = threading.Event()
    with closing(Database(database)) as store, ThreadPoolExecutor(1) as pool:
        writer = pool.submit(write)
        try:
            began.wait(60)
            for number in range(3):
                back_up(database, tmp_path / f"{number}.backup")
        finally:
            enough.set()
        writer.result()
    for number in range(3):
        with closing(sqlite3.connect(tmp_path / f"{number}.backup")) as backup:
            query = "select revision, (select count(*) from desk_log) from desk_state"
            revision, entries = backup.execute(query).fetchone()
            assert revision == entries > 0


def test_a_backup_that_cannot_be_made_leaves_no_file(database, tmp_path):
    out = tmp_path / "out"
    out.mkdir()
    with pytest.raises(InputError, match="No desk has its records here"):
        back_up(database, out / "backup")
    assert list(tmp_path.iterdir()) == [out]
    Database(database).close()
    with pytest.raises(InputError, match="another folder"):
        back_up(database, out / "absent" / "backup")
    with pytest.raises(InputError, match="there already"):
        back_up(database, out)
    with file_size_limit(500), pytest.raises(InputError, match="Free some space"):
        back_up(database, out / "backup")
    assert list(out.iterdir()) == []


def test_a_file_that_is_no_backup_changes_nothing(tmp_path):
    database = shutil.copyfile(RELEASE / "scenario.desk.sqlite", tmp_path / "desk.sqlite")
    whole = database.read_bytes()
    for name, content in {"text": b"No backup. " * 100, "empty": b"", "cut": whole[:20_000]}.items():
        (tmp_path / name).write_bytes(content)
    for name in ("text", "empty", "cut", "absent"):
        with pytest.raises(InputError, match=f"{name}: Choose a backup"):
            restore(tmp_path / name, database, tmp_path)
    assert database.read_bytes() == whole
