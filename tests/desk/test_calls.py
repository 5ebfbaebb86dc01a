"""The desk's record of calls.

In the county's first plan the tanker calls at F88, F68, F48 and F28 from 05:11. V1/1 is at F24 from 08:05,
and V2/1 at F62 from 08:14 and at F82 from 12:47.
"""

import datetime

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FIRST_CASE, add_calls, register

on_sqlite = pytest.mark.parametrize("database", ["sqlite"], indirect=True)
NEXT_DAY = "2026-03-03"


def at(time, date=DATE):
    return f"{date}T{time}"


def unconfirmed(operator, **query):
    return {each["call"]["farm"] for each in operator.calls(only="unconfirmed", **query)}


def confirmed_on(operator, farm):
    return operator.desk.state_store.current().scenario.farm_by_id[farm].confirmed


def test_a_call_is_recorded_corrected_and_removed_and_outlives_a_restart(county, database):
    details = {"vehicle": "V1/1", "trip": "V1-1", "leave": at("09:30"), "result": "pending"}
    with opened_desk(county, database) as operator:
        operator.colleague("Ada").record("F24", at("08:10"), **details)
        situation = operator.get("status")["situation"]
    with opened_desk(county, database) as operator:
        assert operator.get("status")["situation"] == situation
        [shown] = operator.calls(only="pending")
        assert (shown["source"], shown["who"]) == ("desk", "Ada")
        assert shown["call"].items() >= details.items()
        assert operator.farms()["F24"]["last_visit"] == DATE

        operator.correct(shown, outcome="missed", result="")
        assert operator.farms()["F24"]["last_visit"] is None
        assert operator.correct(shown, 409, result="negative")["code"] == "changed-meanwhile"
        [shown] = operator.calls()
        operator.change("call", shown["id"], shown["call"], None)
        operator.change("call", shown["id"], shown["call"], None, 409)
        assert operator.calls() == []
        words = [entry["message"].split()[0] for entry in operator.get("log", subject="F24")]
        assert words == ["Removed", "Corrected", "Recorded:"]


def test_presumed_calls_are_unconfirmed_until_someone_confirms_them(operator):
    operator.plan()
    assert unconfirmed(operator) == set()
    operator.post("clock", {"now": at("11:00")})
    before = operator.calls(only="unconfirmed")
    assert unconfirmed(operator, kind="vet") == {"F24", "F62"}
    operator.plan()
    assert operator.calls(only="unconfirmed") == before
    assert operator.farms()["F24"]["last_visit"] is None

    [presumed] = operator.calls(trip="V1-1")
    operator.change("call", "", None, presumed["call"])
    assert "already recorded" in operator.change("call", "", None, presumed["call"], 409)["problems"][0]
    operator.record("F62", at("09:00"))
    assert unconfirmed(operator, kind="vet") == set()
    assert [each["source"] for each in operator.calls(trip="V2-1")] == ["desk"]
    plan = operator.desk.archive.get(operator.plan()).plan
    assert {call.farm for call in plan.past if not call.presumed} == {"F24", "F62"}

    [recorded] = operator.calls(farm="F62")
    operator.change("call", recorded["id"], recorded["call"], None)
    assert unconfirmed(operator, kind="vet") == {"F62"}


@on_sqlite
def test_a_missed_call_is_planned_again(operator):
    operator.plan()
    assert operator.trips(operator.plan(now=at("18:00")), farm="F24") == []
    [presumed] = operator.calls(farm="F24")
    operator.change("call", "", None, presumed["call"] | {"outcome": "missed"})
    [again] = operator.trips(operator.plan(), farm="F24")
    assert again["start"] >= at("18:00")
    assert "F24" not in unconfirmed(operator)


@on_sqlite
def test_a_suspect_waits_for_its_result_and_a_positive_one_infects_it(operator):
    operator.change("status", "F66", "", "suspected")
    operator.record("F66", at("09:00"), vehicle="V2/1", result="pending")
    assert operator.trips(operator.plan(now=at("07:00", NEXT_DAY)), farm="F66") == []

    operator.correct(operator.calls(farm="F66")[0], result="positive")
    assert (operator.farms()["F66"]["status"], operator.farms()["F68"]["zone"]) == (
        "infected",
        "surveillance",
    )
    assert str(confirmed_on(operator, "F66")) == NEXT_DAY
    assert operator.change("status", "F66", "infected", "", 409)["code"] == "lifts-zone"
    operator.change("status", "F66", "infected", "", confirm=True)
    assert (operator.farms()["F66"]["status"], operator.farms()["F68"]["zone"]) == ("", "free")
    assert operator.calls(farm="F66")[0]["call"]["result"] == "positive"


@on_sqlite
def test_taking_a_positive_result_back_lifts_no_zone(operator):
    operator.record("F66", at("09:00"), result="positive")
    [shown] = operator.calls()
    operator.change("call", shown["id"], shown["call"], None)
    assert operator.farms()["F66"]["status"] == "infected"


@on_sqlite
def test_a_case_keeps_the_day_on_which_it_was_marked(county, database):
    with opened_desk(county, database) as operator:
        operator.change("status", "F66", "", "infected")
        operator.post("clock", {"now": at("10:00", NEXT_DAY)})
        operator.change("status", "F66", "infected", "culled")
        operator.change("status", FIRST_CASE, "infected", "culled")
    with opened_desk(county, database) as operator:
        assert confirmed_on(operator, "F66") == datetime.date.fromisoformat(DATE)
        assert confirmed_on(operator, FIRST_CASE) is None  # The register does not say.


@on_sqlite
def test_a_visit_given_by_its_day_becomes_a_call(operator):
    def calls(farm):
        return [(each["call"]["arrive"], each["call"]["vehicle"]) for each in operator.calls(farm=farm)]

    operator.plan()
    operator.change("last_visit", "F24", None, "2026-02-20")
    operator.change("last_visit", "F24", "2026-02-20", DATE)
    assert calls("F24") == [(at("08:05"), "V1/1"), ("2026-02-20T00:00", "")]
    operator.change("last_visit", "F24", DATE, "2026-02-20")
    assert calls("F24") == [("2026-02-20T00:00", "")]
    operator.change("last_visit", "F24", "2026-02-20", None)
    assert (calls("F24"), operator.get("status")["outdated"]) == ([], False)

    operator.load("farms", register(F46={"last_visit": "2026-03-01"}))
    for was, to in (("2026-03-01", "2026-02-27"), ("2026-02-27", None), (None, "2026-03-01")):
        operator.change("last_visit", "F46", was, to)
        assert operator.farms()["F46"]["last_visit"] == to


@on_sqlite
def test_a_visit_after_the_desks_date_stops_no_plan(operator):
    operator.change("last_visit", "F44", None, "2026-03-04")
    assert (operator.plan(), operator.farms()["F44"]["last_visit"]) == (1, "2026-03-04")


@on_sqlite
def test_the_desks_record_lies_over_the_scenarios_file(county, database):
    row = f"F66,vet,{at('09:00')},V2/1,done,"
    add_calls(county, row + "pending", f"F28,milk,{at('06:00')},D1/1,done,")
    with opened_desk(county, database) as operator:
        [shown] = operator.calls(only="pending")
        assert (shown["source"], shown["id"]) == ("file", "")
        assert "file of calls" in operator.change("last_visit", "F66", DATE, None, 422)["problems"][0]
        operator.change("call", "", None, shown["call"] | {"result": "negative"})
        assert [(each["source"], each["call"]["result"]) for each in operator.calls()] == [
            ("desk", "negative"),
            ("file", ""),
        ]
        assert len(operator.desk.state_store.current().scenario.calls) == 2

        add_calls(county, row + "positive")
        assert {"call", "status"} <= {each["topic"] for each in operator.load("scenario", "")["differences"]}
        assert operator.farms()["F66"]["status"] == "infected"
        assert [each["result"] for each in operator.calls()] == ["positive"]


@on_sqlite
def test_a_call_outlasts_its_farms_absence_from_the_register(operator):
    operator.record("F66", at("09:00"))
    operator.load("farms", register(without=["F66"]))
    operator.plan()
    operator.load("farms", register())
    assert operator.farms()["F66"]["last_visit"] == DATE


BAD_CALLS = [
    ({"farm": "F99"}, "no farm"),
    ({"kind": "milc"}, 'Did you mean "milk"'),
    ({"arrive": at("09:00", NEXT_DAY)}, "cannot be on record yet"),
    ({"arrive": "0026-03-02T09:00"}, "year"),
    ({"leave": at("08:59")}, "before it arrives"),
    ({"kind": "milk", "result": "negative"}, "no result"),
    ({"outcome": "missed", "result": "positive"}, "no result"),
    ({"vehicle": "V1\n1"}, "vehicle"),
]


@on_sqlite
def test_a_bad_call_is_explained_and_changes_nothing(operator):
    before = operator.get("status")
    call = {"farm": "F44", "kind": "vet", "arrive": at("09:00")}
    for fault, hint in BAD_CALLS:
        assert hint in " ".join(operator.change("call", "", None, call | fault, 422)["problems"]), fault
    both = [
        {"kind": "call", "was": None, "to": call | {"result": "positive"}},
        {"kind": "status", "id": "F44", "was": "", "to": "cleared"},
    ]
    assert "positive result" in operator.post("changes", {"changes": both}, 422)["problems"][0]
    assert operator.get("status") == before
