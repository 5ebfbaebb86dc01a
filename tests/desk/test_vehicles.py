"""The desk keeps the vehicles and the farms' windows whole, and sees when they change a trip."""

import json

import pytest

from epiroute.desk.outbreak.register import Register
from epiroute.desk.outbreak.stored import as_bytes, restore_inputs, store_inputs
from epiroute.scenario import load_scenario, read_inputs
from tests.desk.clients import opened_desk
from tests.desk.county import register

VEHICLES = (
    "id,site,capacity,weight_t,length_m,hours,off,zones,phone,language\n"
    "T1,D1,9000,18,7.5,17:00-24:00;00:00-08:00,,,0123,nl\n"
    "T2,D1,,,,,2026-03-03;2026-03-05..2026-03-08,free;surveillance,,\n"
)


def with_windows(table, cells="22:00-06:00;12:00-14:00,08:00-16:00,40,12"):
    header, *rows = table.splitlines()
    lines = [f"{row},{cells if row.startswith('F88') else ',,,'}" for row in rows]
    return "\n".join([f"{header},milk_window,visit_window,max_weight_t,max_length_m", *lines, ""])


@pytest.fixture
def fleet(county):
    county.write_text('vehicles = "vehicles.csv"\n' + county.read_text())
    county.with_name("vehicles.csv").write_text(VEHICLES)
    county.with_name("farms.csv").write_text(with_windows(register()))
    return county


def messages(preview):
    return [each["message"] for each in preview["differences"]]


def test_what_is_stored_comes_back_the_same(fleet):
    inputs = read_inputs(fleet)
    again = restore_inputs(json.loads(as_bytes(store_inputs(inputs))), inputs.roads)
    assert (again.vehicles, again.farms) == (inputs.vehicles, inputs.farms)
    assert (str(again.vehicles[0].hours), again.vehicles[0].size.length_m) == ("17:00-08:00", 7.5)


def test_a_changed_file_is_taken_in_and_an_old_plan_keeps_its_vehicles(fleet):
    first = load_scenario(fleet)
    with opened_desk(fleet) as operator:
        number = operator.plan()
        fleet.with_name("vehicles.csv").write_text(
            "id,site,capacity,weight_t,length_m,hours,off,zones,phone,language\n"
            "T1,D1,9000,18,8,05:00-17:00,2026-03-04..2026-03-06,free,0123,nl\nT3,D1\n"
        )
        assert messages(operator.desk.imports.preview_files().model_dump()) == [
            "Vehicle T1: hours 17:00-08:00 → 05:00-17:00; off none → 2026-03-04..2026-03-06; "
            "zones free, surveillance, quarantine → free; length (m) 7.5 → 8.",
            "Vehicle T2 of D1 is gone.",
            "Vehicle T3 of D1 is new.",
        ]
    with opened_desk(fleet) as operator:
        assert operator.desk.news == ["Loaded the scenario's files: 3 changes."]
        status = operator.get("status")
        assert (status["situation"], status["outdated"]) == (load_scenario(fleet).situation, True)
        kept = operator.desk.archive.get(number).scenario
        assert (kept.vehicles, kept.situation) == (first.vehicles, first.situation)


def test_a_newer_register_shows_its_windows_and_keeps_the_vehicles(fleet):
    with opened_desk(fleet) as operator:
        preview = operator.load("farms", with_windows(register(), "6-9,08:00-16:00,40,"))
        assert messages(preview) == [
            "F88 (Farm 8-8): milk window 12:00-14:00, 22:00-06:00 → 06:00-09:00; max length (m) 12 → none."
        ]
    with opened_desk(fleet) as operator:
        scenario = operator.desk.state_store.current().scenario
        assert (scenario.farm_by_id["F88"].milk_window, len(scenario.vehicles)) == (((360, 540),), 2)


@pytest.mark.parametrize("stored_by_release_1", [False, True])
def test_windows_that_are_new_on_disk_take_over_from_an_upload(county, stored_by_release_1):
    """Release 1.0 did not read them, so in its database their absence proves no change."""
    inputs = read_inputs(county)
    loaded = Register(inputs.roads, store_inputs(inputs), {}).with_upload("farms", "new.csv", inputs)
    if stored_by_release_1:
        del loaded.uploads["farms"]["later_fields"]
    county.with_name("farms.csv").write_text(with_windows(register()))
    assert bool(loaded.with_files(read_inputs(county)).uploads) == stored_by_release_1


def test_the_new_settings_can_be_set_and_unset(county):
    chosen = {"milk.mix_zones": False, "vets.break_after_hours": 4.5, "truck.width_m": 2.55}
    with opened_desk(county) as operator:
        before = operator.get("status")["situation"]
        for key, value in chosen.items():
            operator.change("setting", key, None, value)
    with opened_desk(county) as operator:
        assert {each["id"]: each["value"] for each in operator.get("settings")}.items() >= chosen.items()
        for key, value in chosen.items():
            operator.change("setting", key, value, None)
        assert operator.get("status")["situation"] == before


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [("vehicles.csv", "Blue/1", "Red/1"), ("scenario.toml", "loading_minutes = 10", "loading_minutes = 20")],
)
def test_another_vehicle_or_other_times_make_another_trip(county, file, old, new):
    county.write_text(f'vehicles = "vehicles.csv"\n{county.read_text()}[milk]\nloading_minutes = 10\n')
    county.with_name("vehicles.csv").write_text("id,site\nBlue/1,D1\n")
    with opened_desk(county) as operator:
        [before] = operator.trips(operator.plan(), kind="milk")
    county.with_name(file).write_text(county.with_name(file).read_text().replace(old, new))
    with opened_desk(county) as operator:
        [after] = operator.trips(operator.plan(afresh=True), kind="milk")
        assert [after[key] for key in ("start", "team", "legs")] == [
            before[key] for key in ("start", "team", "legs")
        ]
        [site] = operator.get("plans/2/changes")["sites"]
        assert (site["site"], site["same"], site["dropped"], site["new"]) == ("D1", 0, 1, 1)


def test_a_trip_to_call_back_names_its_vehicle_and_start(county):
    with opened_desk(county) as operator:
        [trip] = operator.trips(operator.plan(), kind="milk")
        operator.change("status", "F88", "", "infected")
        [found] = [each for each in operator.get("withdrawn") if each["kind"] == "milk"]
        assert (found["vehicle"], found["start"]) == ("D1/1", trip["start"])
