"""What is remembered of the database is never out of date."""

import datetime
import shutil
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest
from sqlalchemy import Engine, event, select

from epiroute.desk.store import tables
from epiroute.desk.store.database import Database
from tests.desk.clients import Caller, opened_desk


def revision(store):
    return store.remembered(tables.state, "revision", lambda c: c.scalar(select(tables.state.c.revision)))


def count_up(store):
    with store.writing() as connection:
        connection.execute(tables.state.update().values(revision=tables.state.c.revision + 1))
        return connection.scalar(select(tables.state.c.revision))


def test_a_token_that_another_desk_revokes_is_out_at_once(county, database):
    with opened_desk(county, database) as one, opened_desk(county, database, one.secret) as other:
        for name in ("Ada", "Ben"):
            leaver = one.colleague(name)
            leaver.get("status")
            other.send("DELETE", f"tokens/{leaver.get('status')['you']['number']}")
            if name == "Ben":  # A change of its own must not hide the other desk's.
                one.desk.tokens.issue_to_drivers("test", ["V1/1"], datetime.datetime.now())
            leaver.get("status", 401)


def test_a_poll_costs_one_statement_and_so_does_the_token_after_a_change(operator):
    statements = []

    def note(connection, cursor, statement, *_):
        if statement != "begin":
            statements.append(statement)

    operator.plan()
    operator.change("status", "F66", "", "suspected")
    event.listen(Engine, "before_cursor_execute", note)
    try:
        assert operator.desk.holder(operator.secret) and len(statements) == 1
        operator.get("status")
        statements.clear()
        assert operator.get("status")["revision"] == len(statements) == 1
    finally:
        event.remove(Engine, "before_cursor_execute", note)


def test_among_many_threads_and_two_stores_no_answer_is_older_than_a_finished_change(database):
    def work(number):
        for _ in range(10):
            written = count_up(stores[number % 2])
            assert revision(stores[number % 2]) >= written
            stores[1 - number % 2].catch_up()
            assert revision(stores[1 - number % 2]) >= written

    with closing(Database(database)) as one, closing(Database(database)) as other:
        stores = (one, other)
        with ThreadPoolExecutor(6) as pool:
            list(pool.map(work, range(6)))
        one.catch_up()
        assert (revision(one), one.restores, other.restores) == (60, 0, 0)


def test_a_change_that_fails_leaves_nothing(database):
    with closing(Database(database)) as store:
        with pytest.raises(KeyError), store.writing() as connection:
            connection.execute(tables.state.update().values(revision=7))
            raise KeyError
        assert revision(store) == 0
        assert count_up(store) == revision(store) == 1


def test_a_backup_of_an_earlier_release_is_taken_in_while_the_desk_runs(tmp_path):
    release = Path(__file__).parents[1] / "release" / "desk-1.0"
    folder = shutil.copytree(release, tmp_path / "desk")
    with opened_desk(folder / "scenario.toml", secret="operator") as operator:
        operator.change("status", "F66", "", "suspected")
        shutil.copyfile(release / "scenario.desk.sqlite", folder / "scenario.desk.sqlite")
        assert Caller(operator.http, "viewer").get("status")["restored"]
        assert operator.farms()["F66"]["status"] == ""
