"""A backup restored under the running desk, a full disk, and an old SQLite."""

import re
import shutil
import sqlite3
from contextlib import closing

import pytest
from sqlalchemy import Engine, event, select

from epiroute import api
from epiroute.desk.store import tables
from epiroute.desk.store.database import Database
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, register
from tests.limits import file_size_limit

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def copy_over(backup, database):
    shutil.copyfile(backup, database)


def move_over(backup, database):
    backup.replace(database)


def restore_with_sqlite(backup, database):
    with closing(sqlite3.connect(backup)) as source, closing(sqlite3.connect(database)) as target:
        source.backup(target)


def statuses(operator, path="situation"):
    return {id: farm["status"] for id, farm in operator.farms(path).items() if id in ("F66", FAR_FARM)}


@on_sqlite
@pytest.mark.parametrize("restore", [copy_over, move_over, restore_with_sqlite])
def test_the_desk_goes_on_from_a_backup(operator, county, database, tmp_path, restore):
    operator.plan()
    leaver = operator.colleague("Night shift")
    backup = shutil.copyfile(database, tmp_path / "backup")
    operator.change("status", FAR_FARM, "", "infected")
    assert operator.plan() == 2
    newcomer = operator.colleague("Day shift")
    operator.send("DELETE", f"tokens/{leaver.get('status')['you']['number']}")

    restore(backup, database)
    operator.change("status", "F66", "", "suspected")
    assert statuses(operator) == {"F66": "suspected", FAR_FARM: ""}
    operator.get("plans/2", 404)
    newcomer.get("status", 401)
    leaver.get("status", 401)
    assert operator.get("status")["restored"]
    assert [entry["action"] for entry in operator.get("log")].count("restore") == 1
    assert operator.plan() == 2
    with opened_desk(county, database, operator.secret) as fresh:
        for path in ("situation", "plans/2", "plans/2/situation", "withdrawn"):
            assert operator.get(path) == fresh.get(path)


@on_sqlite
def test_a_copy_that_went_its_own_way_to_the_same_numbers(operator, county, database, tmp_path):
    operator.plan()
    copy = shutil.copyfile(database, tmp_path / "copy")
    with opened_desk(county, copy, operator.secret) as other:
        for desk, farm in ((operator, FAR_FARM), (other, "F66")):
            desk.change("status", farm, "", "infected")
            desk.post(f"plans/{desk.plan()}/handouts", {})
            desk.change("status", "F48", "", "infected")
            desk.plan()
        paths = ("situation", "plans/2", "plans/3/changes", "withdrawn")
        expected = [other.get(path) for path in paths]
    assert all(operator.get(path) != answer for path, answer in zip(paths, expected, strict=True))
    copy_over(copy, database)
    assert [operator.get(path) for path in paths] == expected


def test_rows_restored_in_place(operator):
    """As pg_restore does it."""
    store = operator.desk.database
    with store.reading() as connection:
        order = tables.metadata.sorted_tables
        backup = {table: connection.execute(select(table)).mappings().all() for table in order}
    operator.change("status", FAR_FARM, "", "infected")
    with store.writing() as connection:
        for table in reversed(order):
            connection.execute(table.delete())
        for table in order:
            for row in backup[table]:
                connection.execute(table.insert(), dict(row))
    operator.change("status", "F66", "", "suspected")
    assert statuses(operator) == {"F66": "suspected", FAR_FARM: ""}


@on_sqlite
def test_a_plan_for_the_situation_before_a_restore_is_not_stored(operator, database, tmp_path, monkeypatch):
    backup = shutil.copyfile(database, tmp_path / "backup")
    operator.change("status", FAR_FARM, "", "infected")
    make_plan = api.make_plan

    def restore_meanwhile(*arguments, **options):
        shutil.copyfile(backup, tmp_path / "whole").replace(database)
        return make_plan(*arguments, **options)

    monkeypatch.setattr(api, "make_plan", restore_meanwhile)
    assert operator.finish(operator.post("plans"))["problems"][0].startswith("Plan again")
    assert operator.get("plans") == []


@on_sqlite
def test_no_empty_database_is_made_while_the_file_is_away(operator, database, tmp_path):
    database.replace(tmp_path / "away")
    assert operator.change("status", "F66", "", "suspected", 503)["code"] == "no-database"
    assert not database.exists()
    (tmp_path / "away").replace(database)
    operator.change("status", "F66", "", "suspected")
    assert operator.get("status")["restored"] is None


@on_sqlite
def test_with_no_space_the_desk_advises_loses_nothing_and_goes_on_afterwards(operator):
    plan = operator.plan()
    viewer = operator.colleague("Ministry", "viewer")
    operator.send("GET", f"plans/{plan}/download", params={"format": "gpkg"})
    with file_size_limit(500):
        refusals = [
            operator.change("status", "F66", "", "suspected", 503),
            operator.get(f"plans/{plan}/download", 503, format="gpkg"),
            operator.preview("farms", register(), status=503),
        ]
        assert statuses(viewer)["F66"] == ""
    for refusal in refusals:
        assert refusal["code"] == "no-space" and "Free some space" in refusal["problems"][0]
    operator.change("status", "F66", "", "suspected")
    with file_size_limit(500):
        assert "Free some space" in operator.finish(operator.post("plans"))["problems"][0]
    assert operator.plan() == plan + 1


def test_a_change_is_flushed_from_the_drives_cache_on_macos(tmp_path):
    with closing(Database(tmp_path / "desk.sqlite")) as store, store.reading() as connection:
        assert connection.exec_driver_sql("pragma fullfsync").scalar() == 1


# From SQLite's release notes for 3.35 and later.
_NEWER_THAN_3_34 = re.compile(
    r"\b(returning|drop column|materialized|strict|(right|full)( outer)? join|distinct from)\b|->"
    r"|\b(unixepoch|format|concat|concat_ws|string_agg|timediff|unhex|octet_length|jsonb\w*|floor|ceil)\(",
    re.IGNORECASE,
)


def test_no_statement_is_newer_than_sqlite_3_34(county, monkeypatch):
    monkeypatch.setattr(sqlite3.dbapi2, "sqlite_version_info", (3, 34, 1))  # SQLAlchemy goes by this.
    statements = []

    def note(connection, cursor, statement, *_):
        statements.append(statement)

    event.listen(Engine, "before_cursor_execute", note)
    try:
        with opened_desk(county) as operator:
            operator.post(f"plans/{operator.plan()}/handouts", {})
            operator.change("status", "F66", "", "suspected")
            operator.record("F24", f"{DATE}T08:00")
            operator.plan(now=f"{DATE}T11:00")
            operator.tell_all()
            operator.load("farms", register(F24={"name": "New name"}))
            number = operator.colleague("Night shift").get("status")["you"]["number"]
            operator.send("DELETE", f"tokens/{number}")
            for path in ("log", "withdrawn", "plans", "tokens", "calls"):
                operator.get(path)
    finally:
        event.remove(Engine, "before_cursor_execute", note)
    assert any(statement.startswith("INSERT INTO desk_tokens") for statement in statements)
    assert [statement for statement in statements if _NEWER_THAN_3_34.search(statement)] == []
