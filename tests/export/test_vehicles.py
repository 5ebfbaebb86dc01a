"""Every format tells each trip's vehicle and times as plan.json has them."""

import shutil
from pathlib import Path

import gpxpy
import pytest

import epiroute
from epiroute.plan import read_plan
from epiroute.transports.reports.summary import summarise
from tests.export.country import TANKER, write_fleet_country
from tests.export.gis.test_gis import from_geojson, from_geopackage
from tests.export.reading import csv_rows, pdf_sheets, stored_events, stored_trips, xlsx_rows
from tests.export.sheets.test_sheets import in_order, pack_of

RELEASE_1 = Path(__file__).parents[1] / "release/1.0"


@pytest.fixture(scope="module")
def night(fleet):
    """The tanker's one trip."""
    [trip] = [trip for schedule, trip in stored_trips(fleet.stored) if schedule["kind"] == "milk"]
    assert trip["end"] > "2026-03-03" > trip["start"]
    assert trip["breaks"] and trip["stops"][-1]["wait_minutes"] > 60
    return trip


def calls(fleet):
    return sorted(
        (trip["id"], trip["vehicle"], stop["farm"], stop["arrive"], stop["leave"])
        for _, trip in stored_trips(fleet.stored)
        for stop in trip["stops"]
    )


def told_calls(rows):
    def minute(time):
        return str(time)[:16].replace(" ", "T")

    return sorted(
        (row["trip"], row["vehicle"], row["farm"], minute(row["arrive"]), minute(row["leave"]))
        for row in rows
    )


def test_a_sheet_tells_its_own_vehicle_and_all_its_times(fleet, night):
    _, sheet = pdf_sheets(pack_of(fleet, "D1")).values()
    assert in_order(
        sheet, f"Vehicle {TANKER}", "9,500 L", "0123 456", "18 t, 3.1 m high, 2.55 m wide, 7.5 m long"
    )
    assert f"{night['start'][-5:]} to Tue {night['end'][-5:]}" in sheet
    table = sheet.partition("Signature")[2].partition("Drive only")[0]
    times = [stop[key][-5:] for stop in night["stops"] for key in ("arrive", "leave")]
    assert in_order(table, night["start"][-5:], *times, "Unload at", night["end"][-5:], "03 Mar")
    assert in_order(table, "Wait", "Do not call at F-formula before 06:00", "WITHIN 06:00-07:00")
    assert table.count("Wait") == 1
    assert table.count("Take a break") == len(night["breaks"])
    for pause in night["breaks"]:
        assert f"break of 45 min at {pause['at']} from {pause['start'][-5:]}" in table
    [cleaning] = stored_events(night, "disinfection")
    assert in_order(table, "Disinfection", cleaning["time"][-5:], "Unload at")


def test_a_tanker_is_held_against_its_own_capacity_and_hours(fleet, night):
    assert night["load_l"] > fleet.scenario.site_by_id["D1"].capacity_l
    assert night["end"] > "2026-03-03T05:00"
    _, sheet = pdf_sheets(pack_of(fleet, "D1")).values()
    assert "TOO MUCH" not in sheet and "LATE COLLECTION" not in sheet


def test_a_listed_carcass_truck_is_told_of_a_missing_break(tmp_path):
    scenario = epiroute.load_scenario(write_fleet_country(tmp_path, "carcasses.break_after_hours = 0.5"))
    epiroute.write_plan(scenario, epiroute.make_plan(scenario, only=["carcass"]), tmp_path, formats=["pdf"])
    _, sheet, _ = pdf_sheets(tmp_path / "sites/R1/R1.pdf").values()
    assert in_order(sheet, "Vehicle Renderer", "7 t", "SECOND DRIVER")


def test_a_cover_lists_trips_by_vehicle_and_farms_that_have_none(fleet):
    cover, *_ = pdf_sheets(pack_of(fleet, "V1")).values()
    assert in_order(cover, "by vehicle", "Late V1-", "13:00", "Early V1-", "06:00")
    cover, _ = pdf_sheets(pack_of(fleet, "D1")).values()
    assert in_order(cover, "no suitable vehicle", "F-markup", TANKER, "0123 456", "to Tue")


def test_the_tables_hold_each_calls_vehicle_and_times(fleet, night):
    rows = xlsx_rows(fleet.folder / "schedule.xlsx", "Schedule")
    assert told_calls(rows) == calls(fleet)
    guarded = [(trip, vehicle.replace("=", "'="), *rest) for trip, vehicle, *rest in calls(fleet)]
    assert told_calls(csv_rows(fleet.folder / "schedule.csv")) == guarded
    own = [row for row in rows if row["trip"] == night["id"]]
    assert (own[-1]["window"], own[-1]["wait_minutes"]) == ("06:00-07:00", night["stops"][-1]["wait_minutes"])
    assert sum(row["break_minutes"] for row in own) == 45 * len(night["breaks"])


def test_the_table_of_trips_goes_by_start(fleet, night):
    rows = xlsx_rows(fleet.folder / "schedule.xlsx", "Trips")
    assert [row["vehicle"] for row in rows if row["site"] == "V1"] == ["Early", "Late"]
    [row] = [row for row in rows if row["trip"] == night["id"]]
    assert (row["vehicle"], f"{row['end']:%Y-%m-%dT%H:%M}") == (TANKER, night["end"])


def test_the_columns_of_release_1_keep_their_places(fleet):
    assert ",".join(csv_rows(fleet.folder / "schedule.csv")[0]).startswith(
        "kind,site,site_name,date,day,round,team,trip,stop,farm,farm_name,status,zone,arrive,load_l,lon,lat,"
        "address,phone,notes,plan,"
    )


@pytest.mark.parametrize("read", [from_geopackage, from_geojson])
def test_the_layers_hold_vehicles_and_times(fleet, read):
    assert told_calls(read(fleet.folder, "stops")) == calls(fleet)
    trips = [trip for _, trip in stored_trips(fleet.stored)]
    vehicles = {(trip["id"], trip["vehicle"]) for trip in trips}
    for name in ("legs", "disinfections", "unattended_crossings"):
        assert set() < {(row["trip"], row["vehicle"]) for row in read(fleet.folder, name)} <= vehicles
    assert [row["time"][:16] for row in read(fleet.folder, "disinfections")] == [
        event["time"] for trip in trips for event in stored_events(trip, "disinfection")
    ]
    assert {row["id"]: row["teams"] for row in read(fleet.folder, "sites")}["V1"] == 2


def test_a_track_names_its_vehicle_windows_and_breaks(fleet, night):
    [path] = fleet.site_folder("D1").glob("*.gpx")
    gpx = gpxpy.parse(path.read_text(encoding="utf-8"))
    assert f"Vehicle {TANKER}," in gpx.tracks[0].description
    notes = " ".join(point.description or "" for point in gpx.waypoints)
    [cleaning] = stored_events(night, "disinfection")
    times = (f"arrive {time.replace('T', ' ')}" for time in (cleaning["time"], night["end"]))
    assert in_order(notes, "within 23:00-23:30", "within 06:00-07:00", *times)
    assert notes.count("break of 45 min") == len(night["breaks"])


def test_the_summary_counts_vehicles_and_says_when_the_last_is_back(fleet, night):
    summary = summarise(fleet.scenario, fleet.plan)
    assert f"1 tanker in use. The last trip is back at {night['end'][-5:]} on Tue 2026-03-03." in summary
    teams = {trip["vehicle"] for schedule, trip in stored_trips(fleet.stored) if schedule["kind"] == "vet"}
    assert f"{len(teams)} teams in use.\n" in summary


def test_a_plan_of_release_1_gets_numbered_vehicles_and_no_invented_times(tmp_path):
    shutil.copytree(RELEASE_1, tmp_path / "old")
    plan = read_plan(RELEASE_1 / "plan.json")
    scenario = epiroute.load_scenario(tmp_path / "old/scenario.toml")
    epiroute.write_plan(scenario, plan, tmp_path, formats=["all"])
    for rows in (csv_rows(tmp_path / "schedule.csv"), from_geopackage(tmp_path, "stops")):
        assert rows
        assert all(row["vehicle"] == f"{row['site']}/{row['team']}" and not row["leave"] for row in rows)
