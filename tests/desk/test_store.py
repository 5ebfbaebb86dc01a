"""The database, and what is kept in it."""

import dataclasses
import datetime
import json

import pytest
import shapely
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from sqlalchemy import text

from epiroute import InputError
from epiroute.desk.outbreak.stored import as_bytes, restore_inputs, store_inputs
from epiroute.desk.store import tables
from epiroute.desk.store.database import Database
from epiroute.errors import Notice
from epiroute.scenario import Call, Case, Farm, read_inputs
from epiroute.scenario.model.vehicle import Window
from epiroute.zones import Zone
from tests.desk.clients import opened_desk


def test_the_migrations_build_the_tables_that_the_code_uses(database):
    store = Database(database)
    with store.reading() as connection:
        context = MigrationContext.configure(connection, opts={"version_table": tables.VERSION_TABLE})
        assert compare_metadata(context, tables.metadata) == []
        connection.execute(text(f"update {tables.VERSION_TABLE} set version_num = '9999'"))
    store.close()
    with pytest.raises(InputError, match="newer epiroute"):
        Database(database)


def test_a_database_that_cannot_be_used_is_named_and_left_alone(tmp_path):
    notes = tmp_path / "notes.txt"
    notes.write_text("Not a database. " * 100, encoding="utf-8")
    for address in (notes, tmp_path, tmp_path / "absent" / "desk.sqlite", "sqlite://", "mysql://u:hush@h/d"):
        with pytest.raises(InputError, match="--database") as refusal:
            Database(address)
        assert "hush" not in str(refusal.value)
    assert notes.read_text(encoding="utf-8") == "Not a database. " * 100


def test_a_password_is_never_repeated(postgres):
    with pytest.raises(InputError, match="cannot be used") as refusal:
        Database(postgres.url("absent"))
    assert postgres.password not in str(refusal.value)


def test_every_field_of_the_inputs_comes_back(county):
    farm = Farm(
        *(
            "007",
            (5.1, 51.1),
            "Hêtre",
            frozenset({"pigs", "cattle"}),
            "culled",
            "V1",
            datetime.date(2026, 1, 2),
        ),
        *("D1", 1200.5, "T1", "R1", "station", shapely.box(5, 51, 5.2, 51.2), Zone.QUARANTINE, 12.5, "row 3"),
        *(datetime.date(2026, 3, 1), "1 Beech Lane", "0123 456", "Ring first"),
        holding="7",
        visit_window=(Window(480, 960),),
        milk_window=(Window(720, 840), Window(1320, 1800)),
        max_weight_t=18,
        max_length_m=7.5,
        animals=1200,
        disinfected=datetime.date(2026, 3, 3),
        quarantine_lifted=datetime.date(2026, 3, 24),
        surveillance_lifted=datetime.date(2026, 4, 2),
    )
    unset = {field.name for field in dataclasses.fields(farm) if getattr(farm, field.name) == field.default}
    # These are worked out, and never inputs.
    assert unset == {"yard_shared_with", "zone_began", "part", "zones_lifted"}
    with county.open("a", encoding="utf-8") as settings:
        settings.write('[costs]\ndisinfection = { km = 5 }\n[speeds]\ntrack = 20\n[vets]\nstart = "07:30"\n')
    noon = datetime.datetime(2026, 3, 1, 12)
    inputs = dataclasses.replace(
        read_inputs(county),
        farms=(farm, Farm("no position", None)),
        cases=(Case("007", (5.1, 51.1), "suspected", 500, "row 2"), Case("007")),
        polygons=((Zone.SURVEILLANCE, shapely.Point(5, 51).buffer(0.1)),),
        calls=(
            Call("007", noon, "V1/1", "V1-1", "vet", noon.replace(hour=13), "missed", "pending", "row 4"),
        ),
        warnings=(Notice("code", "Message.", ("007",)),),
    )
    back = restore_inputs(json.loads(as_bytes(store_inputs(inputs))), inputs.roads)
    for name in {field.name for field in dataclasses.fields(inputs)} - {"reports", "sections"}:
        assert getattr(back, name) == getattr(inputs, name)
    assert (back.farms[0].origin, back.cases[0].rounding_m) == ("row 3", 500)


def test_two_desks_on_one_database_see_each_other(county, database):
    with opened_desk(county, database) as one, opened_desk(county, database, one.secret) as other:
        other.get("situation")
        one.change("status", "F66", "", "suspected")
        other.change("status", "F66", "", "cleared", 409)
        other.change("status", "F64", "", "cleared")
        assert one.get("situation") == other.get("situation")
        assert one.get(f"plans/{other.plan()}")["situation"] == one.get("status")["situation"]
