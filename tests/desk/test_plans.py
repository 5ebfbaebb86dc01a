"""Planning, comparing, handing out and looking back."""

import io
import threading
import zipfile

import pytest

import epiroute
from epiroute import api
from epiroute.export.formats import FORMATS
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, place, register

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def download(operator, plan, status=None, **query):
    return operator.send("GET", f"plans/{plan}/download", status, params=query)


def withdrawn(operator):
    return {(trip["plan"], trip["site"], trip["handed_out"]) for trip in operator.get("withdrawn")}


def test_the_desk_makes_the_plan_that_the_library_does(operator, county):
    expected = epiroute.make_plan(epiroute.load_scenario(county))
    assert download(operator, operator.plan(), format="json").text == expected.to_json()
    assert operator.plan() == 1  # Nothing has changed.


def test_a_new_case_withdraws_the_trips_that_verify_forbids(operator, county):
    first = epiroute.make_plan(epiroute.load_scenario(county))
    operator.plan()
    assert (operator.get("status")["outdated"], withdrawn(operator)) == (False, set())
    operator.change("status", FAR_FARM, "", "infected")
    assert operator.get("status")["outdated"]

    county.with_name("farms.csv").write_text(register(F88={"status": "infected"}), encoding="utf-8")
    forbidden = set(epiroute.verify_plan(epiroute.load_scenario(county), first).trips_not_allowed)
    trips = {trip["trip"]: trip for trip in operator.get("withdrawn")}
    assert trips.keys() == forbidden
    calling = {trip["id"] for trip in operator.trips(1, farm=FAR_FARM)}
    assert set(list(trips)[: len(calling)]) == calling < forbidden
    assert all(trips[id]["reasons"][0]["rule"] == "excluded-farm" for id in calling)

    assert operator.plan() == 2
    assert not operator.get("status")["outdated"]
    assert operator.trips(2, farm=FAR_FARM) == []
    changes = operator.get("plans/2/changes")
    assert {trip["trip"] for trip in changes["withdrawn"]} == forbidden
    assert [each["id"] for each in changes["situation"] if each["topic"] == "status"] == [FAR_FARM]
    assert {each["site"] for each in changes["sites"]} >= {"V2", "D1"}
    assert [each["before"]["farms"] - each["after"]["farms"] for each in changes["kinds"]] == [1, 1, 0]
    assert operator.get("plans/2/changes", against=2)["sites"] == []


def test_a_site_is_watched_until_it_has_the_new_plan_however_many_are_made(operator):
    operator.post(f"plans/{operator.plan()}/handouts", {"site": "V2"})
    operator.change("status", FAR_FARM, "", "infected")
    operator.plan()
    operator.change("rendering", FAR_FARM, "", "R1")
    assert operator.plan() == 3
    assert {(1, "V2", True), (1, "D1", False)} <= withdrawn(operator)
    held = [trip["trip"] for trip in operator.get("withdrawn") if trip["handed_out"]]
    in_whole_plan = operator.get("plans/3/changes", against=1)["withdrawn"]
    assert held == [trip["trip"] for trip in in_whole_plan if trip["site"] == "V2"]
    operator.post("plans/3/handouts", {"site": "V2"})
    assert "V2" not in {site for _, site, _ in withdrawn(operator)}
    operator.post("plans/3/handouts", {})
    assert withdrawn(operator) == set()
    assert operator.get("handouts") == dict.fromkeys(["V1", "V2", "D1", "R1"], 3)
    operator.post("plans/3/handouts", {"site": "V9"}, 422)


def test_trips_that_have_ended_are_not_called_back(operator):
    [milk] = operator.trips(operator.plan(), kind="milk")
    operator.change("status", FAR_FARM, "", "infected")
    assert milk["id"] in {each["trip"] for each in operator.get("withdrawn")}
    operator.post("clock", {"now": milk["end"]})
    assert milk["id"] not in {each["trip"] for each in operator.get("withdrawn")}
    operator.change("setting", "date", DATE, "2026-04-01")
    assert withdrawn(operator) == set()


def test_a_visited_farm_is_not_planned_again_until_it_is_due(operator):
    operator.change("last_visit", "F44", None, DATE)
    for was, date, is_due in ((DATE, "2026-03-08", False), ("2026-03-08", "2026-03-09", True)):
        operator.change("setting", "date", was, date)
        assert bool(operator.trips(operator.plan(), farm="F44")) == is_due


def test_an_earlier_plan_keeps_its_situation_after_the_files_have_changed(county, database):
    with opened_desk(county, database) as operator:
        operator.change("status", "F66", "", "suspected")
        operator.plan()
        then = operator.get("situation")
        sheet = download(operator, 1, format="csv", site="V2").content
    county.with_name("farms.csv").write_text(register(without=["F64"]), encoding="utf-8")
    with opened_desk(county, database) as operator:
        operator.change("status", "F66", "suspected", "infected")
        operator.plan()
        assert [record["infected"] for record in operator.get("plans")] == [2, 1]
        assert operator.get("plans/1/situation") == then
        assert download(operator, 1, 409, format="csv").json()["code"] == "outdated"
        assert unpacked(download(operator, 1, format="csv", site="V2", outdated=True).content) == unpacked(
            sheet
        )

        roads = county.with_name("roads.osm")
        roads.write_text(roads.read_text(encoding="utf-8").replace("primary", "trunk"), encoding="utf-8")
    with opened_desk(county, database) as operator:
        assert operator.get("status")["outdated"]
        assert operator.get("plans/1/situation") == then
        assert "another road map" in download(operator, 1, 422, format="pdf", outdated=True).text
        assert download(operator, 1, format="json", outdated=True).json()["situation"] == then["fingerprint"]


def unpacked(content):
    if not zipfile.is_zipfile(io.BytesIO(content)):
        return content
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@on_sqlite
def test_every_format_can_be_downloaded(operator):
    operator.plan()
    mark = operator.get("status")["plan"]["mark"]
    for name in FORMATS:
        response = download(operator, 1, format=name)
        assert len(response.content) > 500
        assert response.headers["content-disposition"].startswith("attachment;")
        assert mark in response.headers["content-disposition"]
    assert download(operator, 1, format="pdf", site="V1").content.startswith(b"%PDF")
    download(operator, 1, 422, format="docx")
    download(operator, 1, 422, format="pdf", site="../V1")
    download(operator, 2, 404, format="pdf")
    download(operator, 2**40, 422, format="pdf")


@on_sqlite
def test_a_route_follows_todays_zones(operator):
    ends = {"origin": "{},{}".format(*place(5, 8)), "destination": "{},{}".format(*place(11, 8))}
    assert operator.get("route", **ends)["km"] == pytest.approx(6, abs=0.05)
    operator.change("status", FAR_FARM, "", "infected")
    round_about = operator.get("route", **ends)
    assert (round_about["km"], round_about["disinfections"]) == (pytest.approx(10, abs=0.1), 0)
    assert "Did you mean" in operator.get("route", 422, origin="V1", destination="F888")["problems"][0]


@on_sqlite
def test_proposed_stations_leave_no_unattended_crossing(operator):
    def unattended():
        return sum(site["unattended"] for site in operator.get(f"plans/{operator.plan()}")["schedules"])

    operator.change("setting", "disinfection.units", "mobile", "fixed")
    operator.change("setting", "zones.quarantine_km", 1.5, 2.3)
    assert unattended() > 0
    for station in operator.finish(operator.post("station-proposals"))["result"]["stations"]:
        operator.change("station", station["id"], None, {"position": [station["lon"], station["lat"]]})
    assert unattended() == 0


@pytest.fixture
def held_planner(monkeypatch):
    """Holds the real planner at its start, until the test lets it go."""
    started = threading.Event()
    go = threading.Event()
    make_plan = api.make_plan

    def held(scenario, progress, **options):
        progress("Held", 1, 4)
        started.set()
        go.wait(60)
        return make_plan(scenario, progress=progress, **options)

    monkeypatch.setattr(api, "make_plan", held)
    yield started, go
    go.set()


def test_a_change_during_planning_is_taken_and_outdates_that_plan(operator, held_planner):
    started, go = held_planner
    job = operator.post("plans")
    started.wait(60)
    assert operator.post("plans")["number"] == job["number"]
    assert [(each["phase"], each["done"], each["total"]) for each in operator.get("status")["jobs"]] == [
        ("Held", 1, 4)
    ]
    operator.change("status", FAR_FARM, "", "infected")
    go.set()
    assert operator.finish(job)["state"] == "done"
    assert operator.get("status")["outdated"]
    assert operator.farms("plans/1/situation")[FAR_FARM]["status"] == ""


@on_sqlite
def test_a_cancelled_job_leaves_no_plan(operator, held_planner):
    started, go = held_planner
    job = operator.post("plans")
    started.wait(60)
    operator.send("DELETE", f"jobs/{job['number']}")
    go.set()
    assert operator.finish(job)["state"] == "cancelled"
    assert operator.get("plans") == []
    assert operator.plan() == 1


@on_sqlite
@pytest.mark.parametrize("error", [epiroute.InputError("Too many stops."), ZeroDivisionError()])
def test_a_failed_job_says_so_and_the_desk_goes_on(operator, monkeypatch, error):
    def fail(*_, **__):
        raise error

    with monkeypatch.context() as patch:
        patch.setattr(api, "make_plan", fail)
        job = operator.finish(operator.post("plans"))
    assert job["state"] == "failed"
    assert getattr(error, "problems", ["fault in epiroute"])[0] in job["problems"][0]
    assert operator.plan() == 1
