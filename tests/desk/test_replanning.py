"""Each plan continues the one before, and what drivers must be told stays until they are."""

import datetime

import pytest

import epiroute
from epiroute import api
from epiroute.scenario import Settings
from epiroute.verify.checks import breaches_by_trips
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, register, write_county

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)


def at(time, date=DATE):
    return f"{date}T{time}"


def plan_of(operator, number):
    return operator.desk.archive.get(number).plan


def failure(operator, **wanted):
    job = operator.finish(operator.post("plans", wanted))
    assert job["state"] == "failed"
    return " ".join(job["problems"])


def test_a_replan_is_the_librarys_continuation_of_the_current_plan(operator):
    first = plan_of(operator, operator.plan())
    operator.change("status", FAR_FARM, "", "infected")
    second = plan_of(operator, operator.plan(now=at("11:00")))
    scenario = operator.desk.state_store.current().scenario
    assert second == epiroute.make_plan(scenario, after=first, now=at("11:00"))
    assert operator.trips(2, kind="milk") == []  # It was collected in the morning.
    assert [entry["message"] for entry in operator.get("tells", plan=2)] == [
        t.message for t in second.to_tell
    ]
    assert operator.plan() == 2
    afresh = plan_of(operator, operator.plan(afresh=True))
    assert afresh == epiroute.make_plan(scenario, after=second, now=at("11:00"), afresh=True)


@on_sqlite
def test_a_new_case_needs_only_one_check(operator, monkeypatch):
    checked = []

    def check(scenario, plan, now):
        checked.append(f"{now:%H:%M}")
        return breaches_by_trips(scenario, plan, now)

    monkeypatch.setattr("epiroute.verify.recent.breaches_by_trips", check)
    operator.plan()
    operator.post("clock", {"now": at("05:00")})
    operator.change("status", FAR_FARM, "", "infected")
    forbidden = operator.get("not-allowed")
    assert forbidden and operator.get(f"plans/{operator.plan()}/changes")["withdrawn"] == forbidden
    assert checked == ["05:00"]


def test_in_an_exercise_time_moves_only_when_it_is_set(county, database):
    def time(operator):
        status = operator.get("status")
        return status["date"], status["now"], status["live"], status["outdated"]

    with opened_desk(county, database) as operator:
        operator.plan()
        assert time(operator) == (DATE, at("00:00"), False, False)
        operator.post("clock", {"now": at("11:00")})
    with opened_desk(county, database) as operator:
        assert time(operator) == (DATE, at("11:00"), False, False)
        operator.plan()
        assert operator.get("status")["plan"]["starts"] == at("11:00")
        assert "Plan 2 starts then" in operator.post("clock", {"now": at("10:59")}, 422)["problems"][0]
        assert "Plan 2 starts then" in failure(operator, now=at("10:59"))

        operator.post("clock", {"now": at("06:30", "2026-03-03")})
        assert time(operator) == ("2026-03-03", at("06:30", "2026-03-03"), False, True)
        operator.change("setting", "date", "2026-03-03", "2026-03-04")
        assert time(operator)[1] == at("00:00", "2026-03-04")
        assert "under Settings" in operator.post("clock", {"now": at("12:00")}, 422)["problems"][0]
        operator.plan()
        operator.change("setting", "date", "2026-03-04", DATE)
        operator.plan()
        assert time(operator) == ("2026-03-04", at("00:00", "2026-03-04"), False, False)


@on_sqlite
def test_today_every_plan_starts_from_the_present(tmp_path, database, monkeypatch):
    today = datetime.date.today()
    with opened_desk(write_county(tmp_path / "today", date=today), database) as operator:
        for hour in (9, 14):
            present = datetime.datetime.combine(today, datetime.time(hour, 7))
            monkeypatch.setattr(Settings, "present", lambda _, present=present: present)
            plan = plan_of(operator, operator.plan())
            assert (plan.now, operator.get("status")["live"]) == (present, True)
            assert all(trip.start >= present for _, trip in plan.trips() if trip.change == "new")
        assert operator.get("tells") == []
        assert operator.calls(only="unconfirmed") != []
        assert "It is 14:07 now" in operator.record("F66", at("15:00", today), 422)["problems"][0]
        operator.record("F66", at("15:00", today), outcome="missed")


def test_an_entry_stays_through_plans_and_restarts_until_it_is_told(county, database):
    county.write_text('vehicles = "vehicles.csv"\n' + county.read_text())
    county.with_name("vehicles.csv").write_text("id,site,phone\nBlue,V2,0123 456\n")
    sites = county.with_name("sites.csv")
    sites.write_text(sites.read_text().replace("lat\n", "lat,phone\n").replace("\nD1", ",0987\nD1"))
    with opened_desk(county, database) as operator:
        operator.plan()
        operator.change("status", FAR_FARM, "", "infected")
        operator.plan(now=at("07:00"))
        first = operator.get("tells")
        operator.change("status", "F62", "", "suspected")
        operator.plan(now=at("07:30"))
        operator.post("plans/3/handouts", {})
    with opened_desk(county, database) as operator:
        entries = operator.get("tells")
        assert first and all(entry in entries for entry in first)
        assert operator.get("status")["untold"] == len(entries)
        blue = [entry for entry in entries if entry["vehicle"] == "Blue"]
        assert [(e["plan"], e["vehicle_phone"], e["site_phone"]) for e in blue] == [
            (2, "0123 456", "0987"),
            (3, "0123 456", "0987"),
        ]
        assert entries.index(blue[1]) == entries.index(blue[0]) + 1
        urgent = {entry["vehicle"] for entry in entries if entry["urgent"]}
        is_urgent = [entry["vehicle"] in urgent for entry in entries]
        assert is_urgent == sorted(is_urgent, reverse=True)

        told = {"numbers": [blue[0]["number"]]}
        operator.colleague("Ada").post("tells", told | {"note": "Rang twice"})
        operator.post("tells", told)
        assert [entry for entry in entries if entry not in operator.get("tells")] == blue[:1]
        assert [entry["told_by"] for entry in operator.get("tells", told=True)] == ["Ada"]
        [line] = [each for each in operator.get("log") if each["action"] == "told"]
        assert (line["who"], line["note"]) == ("Ada", "Rang twice") and blue[0]["message"] in line["message"]
        operator.post("tells", {"numbers": [blue[1]["number"], 999]}, 404)
        operator.post("tells", told | {"told": False})
        assert operator.get("tells") == entries


@on_sqlite
def test_a_forbidden_trip_is_listed_until_its_driver_is_told(operator):
    operator.plan()
    operator.change("status", FAR_FARM, "", "infected")
    forbidden = operator.get("not-allowed")
    assert "D1-1" in [trip["trip"] for trip in forbidden]
    operator.plan()
    assert (operator.get("not-allowed"), operator.get("withdrawn")) == ([], forbidden)
    operator.tell_all()
    assert (operator.get("withdrawn"), operator.get("status")["untold"]) == ([], 0)


@on_sqlite
def test_a_tanker_under_way_is_stopped_and_its_load_flagged(operator):
    operator.plan()
    operator.change("status", "F26", "", "suspected")
    operator.plan(now=at("05:20"))
    operator.post("clock", {"now": at("05:30")})
    operator.change("status", FAR_FARM, "", "infected")
    [forbidden] = [trip for trip in operator.get("not-allowed") if trip["kind"] == "milk"]
    assert "exposed" in [reason["rule"] for reason in forbidden["reasons"]]
    operator.plan()
    [load] = operator.get("plans/3/changes")["flagged"]
    assert (load["vehicle"], load["trip"], load["farms"]) == ("D1/1", "D1-1", [FAR_FARM])
    first, *others = operator.get("tells")
    assert (first["vehicle"], first["urgent"], first["exposed"]) == ("D1/1", True, True)
    assert any(entry["urgent"] and entry["plan"] == 2 for entry in others)


def test_two_desks_never_continue_the_same_plan(county, database, monkeypatch):
    make_plan = api.make_plan
    with opened_desk(county, database) as one, opened_desk(county, database, one.secret) as other:

        def overtaken(*arguments, **options):
            monkeypatch.setattr(api, "make_plan", make_plan)
            other.change("status", "F66", "", "suspected")
            other.plan()
            return make_plan(*arguments, **options)

        one.plan()
        monkeypatch.setattr(api, "make_plan", overtaken)
        assert one.plan(afresh=True) == 3
        third, second, first = one.get("plans")
        assert [plan_of(one, number).follows for number in (2, 3)] == [first["mark"], second["mark"]]
        assert third["situation"] == second["situation"]


@on_sqlite
def test_a_wrong_date_can_be_taken_back_and_no_id_is_given_twice(operator):
    def ids(number):
        return {trip["id"] for trip in operator.trips(number)}

    operator.plan()
    operator.plan(now=at("09:00", "2026-04-02"))
    heard, *unheard = operator.get("tells")
    operator.post("tells", {"numbers": [heard["number"]]})
    operator.change("status", "F66", "", "suspected")
    assert operator.plan(now=at("09:00"), go_back=True) == 3
    assert operator.get("status")["now"] == at("09:00")
    assert "V1-2" in ids(3) and ids(3) - ids(1) and not ids(3) & ids(2)
    entries = operator.get("tells")
    assert unheard and {entry["plan"] for entry in entries} == {3}
    [void] = [entry for entry in entries if "taken back" in entry["message"]]
    assert void["vehicle"] == heard["vehicle"]
    assert void["paragraphs"] == [
        "Use only the sheets of plan 3.",
        "The plans after plan 1 have been taken back.",
    ]

    operator.change("setting", "date", DATE, "2026-02-20")
    assert operator.plan(go_back=True) == 4
    assert ids(4) and not ids(4) & (ids(1) | ids(2) | ids(3))
    assert {"V1", "V2"} <= {entry["site"] for entry in operator.get("tells") if not entry["vehicle"]}


@on_sqlite
def test_a_plan_that_has_been_replaced_is_downloaded_only_on_purpose(operator):
    operator.plan()
    operator.plan(now=at("11:00"))
    assert operator.get("plans/1/download", 409, format="json")["code"] == "outdated"
    assert operator.get("plans/1/download", format="json", outdated=True)["number"] == 1


@on_sqlite
def test_a_register_of_other_farms_is_explained_and_can_be_started_again_with(operator):
    operator.plan()
    operator.load("farms", register().replace("\nF", "\nG"))
    assert failure(operator).startswith("Check the register under Load.")
    assert operator.trips(operator.plan(start_again=True), farm="G24") != []
