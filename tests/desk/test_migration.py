"""The database of release 1.0 is brought up to date, in SQLite and in PostgreSQL."""

import datetime
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import JSON, MetaData, create_engine, select, text

from epiroute.desk.store import database as store
from epiroute.plan import plan_fingerprint
from tests.desk.clients import opened_desk
from tests.desk.county import DATE

RELEASE = Path(__file__).parents[1] / "release" / "desk-1.0"


@contextmanager
def first_schema(address, revision="0001"):
    """Yield a connection to a database with an earlier schema, and its tables."""
    engine = create_engine(store._url(str(address)))
    with engine.begin() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(Path(store.__file__).with_name("migrations")))
        command.upgrade(config, revision)
        tables = MetaData()
        tables.reflect(connection)
        yield connection, tables
    engine.dispose()


def in_utc(value):
    return value.replace(tzinfo=datetime.UTC) if isinstance(value, datetime.datetime) else value


@pytest.fixture
def scenario(tmp_path, database):
    """That of release 1.0, whose rows are now in `database`."""
    folder = shutil.copytree(RELEASE, tmp_path / "release")
    with (
        first_schema(folder / "scenario.desk.sqlite") as (old, tables),
        first_schema(database) as (new, empty),
    ):
        new.execute(empty.tables["desk_state"].delete())
        for table in tables.sorted_tables:
            if table.name != "desk_schema":
                rows = old.execute(select(table)).mappings()
                new.execute(
                    empty.tables[table.name].insert(), [{k: in_utc(v) for k, v in r.items()} for r in rows]
                )
        for name in ("desk_log", "desk_tokens") if new.dialect.name == "postgresql" else ():
            new.execute(
                text(f"select setval(pg_get_serial_sequence('{name}', 'number'), max(number)) from {name}")
            )
    return folder / "scenario.toml"


def test_its_visits_are_calls_and_its_plan_goes_on(scenario, database):
    with opened_desk(scenario, database, "operator") as operator:
        [visit] = operator.calls()
        assert (visit["who"], visit["day_only"], visit["at"]) == ("Operator 1", True, "2026-12-21T15:38:58Z")
        assert (visit["call"]["farm"], visit["call"]["arrive"]) == ("F44", f"{DATE}T00:00")
        status = operator.get("status")
        assert (status["outdated"], status["plan"]["starts"]) == (False, f"{DATE}T00:00")
        assert operator.get("plans/2/download", format="json")["situation"] == status["plan"]["situation"]
        assert operator.get("handouts") == {"V2": 1}
        held = [(entry["site"], entry["held"], entry["urgent"]) for entry in operator.get("tells")]
        assert held == [("D1", 1, True), ("V1", 1, True), ("V2", 1, True)]

        second = operator.desk.archive.get(2).plan
        third = operator.desk.archive.get(operator.plan(now=f"{DATE}T11:00")).plan
        assert third.follows == plan_fingerprint(second)
        assert [call.presumed for call in third.past if call.farm == "F44"] == [False]
        assert "kept" in {trip.change for _, trip in third.trips()}
        assert len([entry for entry in operator.get("tells") if entry["plan"] == 2]) == 3
        operator.change("call", visit["id"], visit["call"], None)
        assert operator.farms()["F44"]["last_visit"] is None
        assert operator.plan(now=f"{DATE}T09:00", go_back=True) == 4


def test_the_tokens_of_the_second_schema_go_on_working_with_no_end(scenario, database):
    with first_schema(database, "0002") as (_, tables):
        assert "expires" not in tables.tables["desk_tokens"].c
    with opened_desk(scenario, database, "operator") as operator:
        assert {(each["expires"], each["vehicle"]) for each in operator.get("tokens")} == {(None, None)}
        operator.post("plans/2/pins", {"trip": "V2-1"})
        [row] = operator.get("timeline", site="V2")["rows"]
        assert (
            [trip["id"] for trip in row["trips"] if trip["pinned"]]
            == operator.get("plans/2/pins")
            == ["V2-1"]
        )


def test_a_planned_visit_gets_its_time_and_vehicle_and_one_that_was_taken_back_stays_so(scenario, database):
    with first_schema(database) as (connection, tables):
        edits = tables.tables["desk_edits"]
        row = dict(connection.execute(select(edits).filter_by(kind="last_visit")).mappings().one())
        for farm, value, over in (("F24", DATE, None), ("F26", None, DATE), ("F28", "2026-02-20", DATE)):
            connection.execute(edits.insert(), row | {"id": farm, "value": value or JSON.NULL, "over": over})
    with opened_desk(scenario, database, "operator") as operator:
        calls = {each["call"]["farm"]: each["call"] for each in operator.calls()}
        [trip] = operator.trips(1, farm="F24")
        assert (calls["F24"]["arrive"], calls["F24"]["vehicle"]) == (trip["stops"][0]["arrive"], "V1/1")
        assert calls.keys() == {"F24", "F28", "F44"}
        edits = operator.desk.state_store.current().edits
        hiding = {id: edit.value for (kind, id), edit in edits.items() if kind == "last_visit"}
        assert hiding == {"F26": None, "F28": None}
