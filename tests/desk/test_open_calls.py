"""Recording many planned calls in one step."""

import datetime

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, register, write_county


def named(call, **exceptions):
    return {name: call[name] for name in ("trip", "farm", "planned")} | exceptions


def still_open(operator, **scope):
    return operator.get("open-calls", **scope)["calls"]


@pytest.fixture
def planned(county):
    county.with_name("farms.csv").write_text(register(F24={"status": "suspected"}))
    with opened_desk(county) as operator:
        operator.plan()
        yield operator


def test_a_day_is_one_change_that_leaves_a_colleagues_record_alone_and_is_undone_whole(operator):
    assert still_open(operator) == []
    operator.plan()
    operator.post("clock", {"now": f"{DATE}T20:00"})
    calls = still_open(operator)
    assert len(calls) == len(operator.calls(only="unconfirmed"))
    missed, late, taken, _ = still_open(operator, site="D1")
    operator.colleague("Ada").record(taken["farm"], f"{DATE}T07:59", kind="milk", outcome="missed")

    def send(status=None, **about_taken):
        exceptions = [
            (missed, {"outcome": "missed"}),
            (late, {"arrive": f"{DATE}T09:00", "vehicle": "Hired"}),
            (taken, about_taken),
        ]
        made = [named(call, **next((own for each, own in exceptions if each == call), {})) for call in calls]
        return operator.post("open-calls", {"calls": made}, status)

    assert taken["farm"] in send(409, vehicle="Hired")["problems"][0]
    assert len(operator.calls(only="recorded")) == 1
    assert send() == {"recorded": len(calls) - 1, "skipped": 1}
    assert still_open(operator) == operator.calls(only="unconfirmed") == []
    milk = {each["call"]["farm"]: each for each in operator.calls(kind="milk")}
    assert [milk[call["farm"]]["call"]["outcome"] for call in (missed, late, taken)] == [
        "missed",
        "done",
        "missed",
    ]
    assert milk[taken["farm"]]["who"] == "Ada"
    call = milk[late["farm"]]["call"]
    assert (call["vehicle"], call["arrive"]) == ("Hired", f"{DATE}T09:00")
    assert call["leave"] > call["arrive"]
    operator.post("undo", {"number": operator.get("undo")["number"]})
    assert len(still_open(operator)) == len(calls) - 1


def test_calls_that_are_ahead_need_a_word_and_may_move_the_clock(planned):
    calls = [named(call) for call in still_open(planned)]
    assert "still ahead" in planned.post("open-calls", {"calls": calls}, 422)["problems"][0]
    planned.post("open-calls", {"calls": calls[:1] * 2, "ahead": True}, 422)
    planned.post("open-calls", {"calls": calls, "ahead": True, "now": "2026-03-03T08:00"}, 422)
    assert planned.calls() == []
    planned.post("open-calls", {"calls": calls, "ahead": True, "now": f"{DATE}T19:00"})
    assert planned.get("status")["now"] == f"{DATE}T19:00"
    assert [each["call"]["farm"] for each in planned.calls(only="pending")] == ["F24"]
    planned.plan()
    assert planned.get("tells") == []


def test_a_result_and_what_follows_from_it_are_stored_together_or_not_at_all(planned):
    [visit] = [call for call in still_open(planned) if call["farm"] == "F24"]
    asked = {"calls": [named(visit, result="positive")], "ahead": True}
    plant = {"kind": "rendering", "id": "F24", "was": "", "to": "R1"}
    planned.post("open-calls", asked | {"changes": [plant | {"to": "Nowhere"}]}, 422)
    assert planned.calls() == []
    planned.post("open-calls", asked | {"changes": [plant]})
    assert [planned.farms()["F24"][name] for name in ("status", "rendering")] == ["infected", "R1"]


def test_by_the_real_clock_a_call_that_was_made_early_gets_no_time_to_come(tmp_path, monkeypatch):
    morning = datetime.datetime.fromisoformat(f"{DATE}T04:00")
    monkeypatch.setattr("epiroute.scenario.Settings.present", lambda settings: morning)
    with opened_desk(write_county(tmp_path)) as operator:
        operator.plan()
        calls = [named(call) for call in still_open(operator, trip="V1-1")]
        operator.post("open-calls", {"calls": calls, "ahead": True, "now": f"{DATE}T19:00"})
        times = {(each["call"]["arrive"], each["call"]["leave"]) for each in operator.calls()}
        assert times == {(f"{DATE}T04:00", None)}
        assert operator.get("status")["now"] == f"{DATE}T04:00"
