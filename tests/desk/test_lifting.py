"""The dates of a case at the desk. F24 and F42 lie in the surveillance zone of the first case, F22."""

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FIRST_CASE, place, register

LIFTED = {"disinfected": "2026-01-20", "quarantine_lifted": "2026-02-15", "surveillance_lifted": "2026-02-25"}
UNDATED = f"id,status\n{FIRST_CASE},infected\n"


@pytest.fixture
def operator(county):
    with opened_desk(county) as operator:
        yield operator


def case(operator, id=FIRST_CASE):
    [shown] = operator.get("cases", id=id)
    return shown


def set_dates(operator, dates, id=FIRST_CASE, status=None, confirm=True):
    shown = case(operator, id)
    changes = [{"kind": kind, "id": id, "was": shown[kind], "to": day} for kind, day in dates.items()]
    return operator.post("changes", {"changes": changes, "confirm": confirm}, status)


def zones(operator, path="situation"):
    return sorted(zone for zone, rings in operator.get(path)["zones"].items() if rings)


BOTH = ["quarantine", "surveillance"]


def test_a_lifting_is_asked_about_once_and_then_follows_the_clock(county, database):
    with opened_desk(county, database) as operator:
        set_dates(operator, {"confirmed": "2026-03-01", "disinfected": DATE}, confirm=False)
        inner, outer = case(operator)["zones"]
        assert (inner["earliest"], outer["earliest"]) == ("2026-03-17", "2026-04-01")
        assert outer["blocking"][0]["farms"] == ["F24", "F42", "F44"]
        lifting = {"quarantine_lifted": "2026-03-04", "surveillance_lifted": "2026-03-05"}
        refusal = set_dates(operator, lifting, status=409, confirm=False)
        assert refusal["code"] == "lifts-zone"
        assert "The earliest day is 2026-04-01" in " ".join(refusal["problems"])
        assert "F24, F42, F44 (not visited)" in " ".join(refusal["problems"])
        set_dates(operator, lifting)
        assert operator.get("log")[0]["action"] == "lift"
        assert zones(operator) == BOTH
        first = operator.plan()
        operator.post("clock", {"now": "2026-03-04T00:00"})
        assert zones(operator) == ["surveillance"]
        assert operator.get("status")["outdated"]
        operator.plan(now="2026-03-05T06:00")
        assert zones(operator) == []
    with opened_desk(county, database) as operator:
        assert zones(operator) == []
        assert not operator.get("status")["outdated"]
        assert zones(operator, f"plans/{first}/situation") == BOTH
        assert zones(operator, f"plans/{first + 1}/situation") == []
        assert operator.farms()[FIRST_CASE]["status"] == "infected"
        report = operator.get("report")
        assert (report["now"], report["cases"][0]["is_former"]) == ("2026-03-05T06:00", True)
        set_dates(operator, dict.fromkeys(lifting), confirm=False)
        assert zones(operator) == BOTH


def test_dates_that_cannot_be_are_refused(operator):
    operator.record(FIRST_CASE, "2026-02-20T10:00", result="positive")
    for dates, words in [
        ({"disinfected": "2026-03-03"}, "cannot be disinfected"),
        ({"confirmed": DATE, "disinfected": "2026-03-01"}, "is before confirmed"),
        ({"surveillance_lifted": DATE}, "both days"),
        ({"quarantine_lifted": "2026-02-19"}, "tested positive"),
        ({"quarantine_lifted": "9999-12-31"}, "Check the year"),
    ]:
        assert words in set_dates(operator, dates, status=422)["problems"][0]
    assert "no infected place" in operator.change("disinfected", "F24", None, DATE, 422)["problems"][0]
    operator.change("disinfected", FIRST_CASE, "2026-03-01", DATE, 409)


def test_the_dates_hold_over_rows_that_were_there_and_over_old_news(operator):
    operator.load("cases", UNDATED)
    set_dates(operator, LIFTED)
    operator.load("cases", UNDATED + "F88,suspected\n")
    operator.load("farms", register(**{FIRST_CASE: {"status": "culled"}}))
    operator.load("cases", f"id,confirmed\n{FIRST_CASE},2026-01-18\n")
    assert zones(operator) == []
    assert operator.get("conflicts") == []
    assert case(operator)["confirmed"] == "2026-01-18"


@pytest.mark.parametrize("now_is", ["infected", "culled", "cleared"])
@pytest.mark.parametrize("source", ["list", "result", "desk"])
def test_a_new_infection_gets_its_zones_again(operator, source, now_is):
    old = f"id,confirmed\n{FIRST_CASE},2026-01-18\n"
    operator.load("cases", old)
    set_dates(operator, LIFTED | {"quarantine_lifted": DATE, "surveillance_lifted": DATE})
    if now_is != "infected":
        operator.change("status", FIRST_CASE, "infected", now_is)
    assert zones(operator) == []
    if source == "list":
        assert operator.load("cases", f"{old}{FIRST_CASE},{DATE}\n")["confirmed"] == [FIRST_CASE]
    elif source == "result":
        operator.record(FIRST_CASE, f"{DATE}T00:00", result="positive")
    else:
        operator.change("status", FIRST_CASE, now_is, "infected")
    assert zones(operator) == BOTH
    assert {kind: case(operator)[kind] for kind in ("confirmed", *LIFTED)} == {
        "confirmed": DATE,
        **dict.fromkeys(LIFTED),
    }


def test_a_new_row_with_no_date_brings_the_zones_back_until_an_operator_chooses(operator):
    set_dates(operator, LIFTED)
    operator.load("cases", UNDATED)
    assert zones(operator) == BOTH
    conflicts = operator.get("conflicts")
    assert {each["kind"]: each["desk_value"] for each in conflicts if each["holds"] == "register"} == LIFTED
    set_dates(operator, LIFTED)
    operator.load("cases", UNDATED)
    assert (zones(operator), operator.get("conflicts")) == ([], [])


def test_a_file_that_lifts_quarantine_asks_first_and_the_desk_can_take_that_back(operator):
    preview = operator.preview("cases", f"id,confirmed,quarantine_lifted\n{FIRST_CASE},2026-02-01,{DATE}\n")
    assert preview["lifts"][0] == f"The quarantine zone of F22 (Farm 2-2) is lifted from {DATE}."
    operator.post(f"loads/{preview['id']}", status=409)
    operator.post(f"loads/{preview['id']}", {"confirm": True})
    assert zones(operator) == ["surveillance"]
    assert any("Lifting of the quarantine" in each["message"] for each in operator.get("log", subject="F22"))
    set_dates(operator, {"quarantine_lifted": None}, confirm=False)
    assert zones(operator) == BOTH


def test_a_case_at_no_farm_has_dates_too(operator):
    cases = "lon,lat\n{},{}\n".format(*place(7, 7))
    operator.load("cases", cases)
    [id] = [each["id"] for each in operator.get("cases") if not each["farm"]]
    assert operator.farms()["F88"]["zone"] != "free"
    set_dates(operator, LIFTED, id)
    operator.load("cases", cases)
    assert operator.farms()["F88"]["zone"] == "free"
    assert operator.farms()["F24"]["zone"] == "surveillance"


def test_vets_can_be_kept_to_some_zones(operator):
    [every] = [each["value"] for each in operator.get("settings") if each["id"] == "vets.zones"]
    operator.change("setting", "vets.zones", every, ["nowhere"], 422)
    operator.change("setting", "vets.zones", every, ["surveillance", "quarantine"])
    operator.change("setting", "vets.surveillance_sample", 1, 0.5)
    visited = {stop["farm"] for trip in operator.trips(operator.plan(), kind="vet") for stop in trip["stops"]}
    assert len(visited) == 2
    assert visited < {"F24", "F42", "F44"}
