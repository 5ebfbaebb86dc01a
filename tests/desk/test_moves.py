"""Moves and pins at the desk. In the county, V2/1 makes one trip a day from 2 to 6 March."""

import io
import zipfile

import pytest

from epiroute import api
from epiroute.plan import Plan, plan_fingerprint
from tests.desk.clients import opened_desk
from tests.desk.county import DATE, ODD_FARM
from tests.desk.phones import Phone

FREE_DAY = "2026-03-09"


@pytest.fixture
def planned(county, tmp_path):
    """On SQLite alone, for what does not depend on the database."""
    with opened_desk(county, tmp_path / "desk.sqlite") as operator:
        operator.plan(now=f"{DATE}T07:00")
        yield operator


def trip_to(operator, farm, kind="vet"):
    [trip] = operator.trips(operator.get("status")["plan"]["number"], farm=farm, kind=kind)
    return trip


def last_farm(operator, trip):
    return operator.trips(1, id=trip)[0]["stops"][-1]["farm"]


def ask(operator, farm, vehicle="V2/1", day=FREE_DAY, **more):
    wanted = {"kind": "vet", "farm": farm, "vehicle": vehicle, "day": day} | more
    if "trip" not in more:
        wanted["trip"] = trip_to(operator, farm)["id"]
    return operator.finish(operator.post("moves", wanted))


def preview(operator, *wish, **more):
    job = ask(operator, *wish, **more)
    assert job["state"] == "done", job
    return job["result"]


def apply(operator, shown):
    job = operator.finish(operator.post(f"moves/{shown['id']}"))
    assert job["state"] == "done", job
    return job["result"]["number"]


def stored(operator, number):
    return Plan.model_validate(operator.get(f"plans/{number}/download", format="json", outdated=True))


def test_the_cost_comes_first_and_that_very_plan_is_stored(planned):
    farm = last_farm(planned, "V2-2")
    before = planned.get("status")
    shown = preview(planned, farm)
    assert planned.get("status") == before
    effects = shown["effects"]
    shorter, new = effects["trips"]
    assert (shorter["before"]["farms"][:-1], shorter["after"]["id"]) == (shorter["after"]["farms"], "V2-2")
    assert (new["before"], new["after"]["farms"], effects["other_changes"]) == (None, [farm], 0)

    assert apply(planned, shown) == 2
    first, second = (sum(trip.km for _, trip in stored(planned, n).trips()) for n in (1, 2))
    assert effects["extra"]["km"] == pytest.approx(second - first, abs=0.001)
    assert effects["extra"]["km"] > 1
    assert (trip_to(planned, farm)["start"], planned.get("status")["outdated"]) == (
        new["after"]["start"],
        False,
    )
    assert [each["message"] for each in planned.get("tells")] == [effects["to_tell"][0]["message"]]
    [line] = planned.get("log", subject=farm)
    assert (line["action"], line["who"]) == ("move", before["you"]["name"])
    assert f"from trip V2-2 to V2/1 on {FREE_DAY}" in line["message"]
    assert "Another plan" in planned.post(f"moves/{shown['id']}", status=409)["problems"][0]


def test_what_is_forbidden_or_makes_no_sense_is_refused_with_the_reason(planned):
    full = preview(planned, last_farm(planned, "V2-2"), day="2026-03-04")
    assert (full["id"], full["effects"]) == (None, None)
    assert [(each["rule"], each["headline"]) for each in full["reasons"]] == [
        ("over-hours", "Takes too long")
    ]
    assert "makes trip V2-5 on 2026-03-06 already" in ask(planned, ODD_FARM, day="2026-03-06")["problems"][0]
    assert "Choose another" in ask(planned, ODD_FARM, "<b>")["problems"][0]
    assert "Choose another farm" in ask(planned, "F22", trip="")["problems"][0]
    assert "Choose another farm" in ask(planned, "nowhere", trip="")["problems"][0]
    assert "Choose a day" in ask(planned, ODD_FARM, day="9999-12-31")["problems"][0]
    planned.post("moves/unknown", status=404)
    assert planned.get("status")["plan"]["number"] == 1


def test_reports_of_calls_made_as_planned_do_not_stop_a_move(planned):
    first, second = planned.trips(1, id="V2-1")[0]["stops"]
    planned.post("clock", {"now": f"{DATE}T09:00"})
    shown = preview(planned, second["farm"])
    planned.post("clock", {"now": f"{DATE}T09:04"})
    phone = Phone(planned, "V2/1")
    phone.report("arrived", first["farm"])
    [row] = planned.get("timeline", site="V2")["rows"]
    assert [call["state"] for call in row["trips"][0]["calls"]] == ["arrived", "planned"]
    phone.report("done", first["farm"])
    apply(planned, shown)
    assert not planned.get("status")["outdated"]
    planned.plan()
    assert trip_to(planned, second["farm"])["date"] == FREE_DAY
    assert [entry["plan"] for entry in planned.get("tells")] == [2]


def test_anything_else_does(planned):
    first, second = planned.trips(1, id="V2-1")[0]["stops"]
    planned.post("clock", {"now": f"{DATE}T09:00"})
    news = {
        "moved on too far": lambda: planned.post("clock", {"now": f"{DATE}T09:06"}),
        "pinned or unpinned": lambda: planned.post("plans/1/pins", {"trip": "V2-3"}),
        "situation has changed": lambda: planned.change("status", "F28", "", "suspected"),
        f"calls at {first['farm']}": lambda: planned.record(first["farm"], first["arrive"], outcome="missed"),
        f"calls at {second['farm']}": lambda: planned.record(second["farm"], f"{DATE}T09:05", vehicle="V2/1"),
    }
    for words, happen in news.items():
        shown = preview(planned, second["farm"])
        happen()
        refusal = planned.post(f"moves/{shown['id']}", status=409)
        assert (refusal["code"], words in refusal["problems"][0]) == ("outdated", True)


def test_the_cost_leaves_out_what_a_re_plan_would_change_anyway(planned):
    calm = preview(planned, last_farm(planned, "V2-2"))["effects"]
    planned.change("status", "F28", "", "suspected")
    effects = preview(planned, last_farm(planned, "V2-2"))["effects"]
    assert (effects["extra"], effects["trips"]) == (calm["extra"], calm["trips"])
    assert effects["other_changes"] > 0
    assert "V1/1" in {tell["vehicle"] for tell in effects["to_tell"]}


def undo(operator, status=None):
    return operator.post("undo", {"number": operator.get("undo")["number"]}, status)


def test_a_move_is_undone_and_only_who_has_heard_of_it_is_told(planned):
    farm = last_farm(planned, "V2-2")
    apply(planned, preview(planned, farm))
    undo(planned)
    assert (planned.get("tells"), planned.get("undo")) == ([], None)
    assert [each | {"change": "new"} for each in planned.trips(3, site="V2")] == planned.trips(1, site="V2")
    assert [line["action"] for line in planned.get("log", subject=farm)] == ["undo", "move"]

    apply(planned, preview(planned, farm))
    assert trip_to(planned, farm)["id"] == "V2-7"  # The first move has used up V2-6.
    planned.tell_all()
    planned.colleague("Ben").post("plans/4/pins", {"trip": "V2-4"})
    undo(planned)
    assert [entry["vehicle"] for entry in planned.get("tells")] == ["V2/1"]
    assert planned.get("plans/5/pins") == ["V2-4"]

    apply(planned, preview(planned, last_farm(planned, "V2-1")))
    colleague = planned.colleague("Cy")
    colleague.post("clock", {"now": f"{DATE}T08:30"})
    assert "may have acted" in undo(planned, 409)["problems"][0]
    colleague.plan()
    assert "A newer plan" in undo(planned, 409)["problems"][0]


def test_a_pin_is_undone_in_a_later_plan_too(planned):
    planned.post("plans/1/pins", {"trip": "V2-3"})
    planned.plan(afresh=True)
    undo(planned)
    assert planned.get("plans/2/pins") == []
    planned.post("plans/2/pins", {"trip": "V2-3"})
    planned.colleague("Ben").post("plans/2/pins", {"trip": "V2-3", "pinned": False})
    assert "has changed since" in undo(planned, 409)["problems"][0]


def test_a_pin_changes_no_sheet_and_lasts(county, database):
    with opened_desk(county, database) as operator:
        operator.plan()
        before = operator.get("status")
        for trip in ("V2-3", "V2-3", "V2-4"):
            operator.post("plans/1/pins", {"trip": trip})
        operator.post("plans/1/pins", {"trip": "V2-4", "pinned": False})
        assert [line["message"] for line in operator.get("log", subject="V2")] == [
            "Unpinned trip V2-4.",
            "Pinned trip V2-4 to V2/1 on 2026-03-05.",
            "Pinned trip V2-3 to V2/1 on 2026-03-04.",
        ]
        status = operator.get("status")
        assert (status["plan"], status["outdated"], status["untold"]) == (before["plan"], False, 0)
        operator.post("plans/1/pins", {"trip": "V9-9"}, 404)
    with opened_desk(county, database) as operator:
        plan = stored(operator, 1)
        [pinned] = [trip for _, trip in plan.trips() if trip.pinned]
        assert (pinned.id, plan_fingerprint(plan)) == ("V2-3", before["plan"]["mark"])
        with zipfile.ZipFile(io.BytesIO(operator.send("GET", "scenario/download").content)) as folder:
            [name] = [name for name in folder.namelist() if name.endswith("plan.json")]
            saved = Plan.model_validate_json(folder.read(name))
        assert [trip.id for _, trip in saved.trips() if trip.pinned] == ["V2-3"]
        pack = operator.send("GET", "plans/1/download", params={"format": "gpx", "site": "V2"})
        assert before["plan"]["mark"] in pack.headers["content-disposition"]
        operator.change("status", "F88", "", "infected")
        operator.plan(afresh=True)
        assert operator.get("plans/2/pins") == ["V2-3"]
        [kept] = operator.trips(2, id="V2-3")
        assert (kept["date"], len(kept["stops"])) == ("2026-03-04", 2)
        operator.post("plans/1/pins", {"trip": "V2-2"}, 409)
        operator.post("clock", {"now": f"{DATE}T23:00"})
        assert "is over" in operator.post("plans/2/pins", {"trip": "V1-1"}, 422)["problems"][0]


def test_a_pin_that_comes_while_a_plan_is_being_made_is_not_lost(planned, monkeypatch):
    make_plan = api.make_plan

    def slowly(*arguments, **options):
        planned.post("plans/1/pins", {"trip": "V2-3"})
        return make_plan(*arguments, **options)

    monkeypatch.setattr(api, "make_plan", slowly)
    assert planned.get(f"plans/{planned.plan(afresh=True)}/pins") == ["V2-3"]


def test_a_farm_that_was_left_out_gets_the_vehicle_that_is_chosen(planned):
    planned.record("F22", "2026-03-01T06:00", kind="milk", vehicle="D1/1")
    failed = planned.get(f"plans/{planned.plan()}")["failed"]
    assert ("milk", "F88") in {(entry["kind"], entry["farm"]) for entry in failed}
    wish = {"day": DATE, "kind": "milk", "trip": ""}
    assert preview(planned, "F88", "D1/1", **wish)["reasons"][0]["rule"] == "exposed"
    for vehicle in "AB":
        planned.change("vehicle", vehicle, None, {"site": "D1"})
    apply(planned, preview(planned, "F88", "B", **wish))
    assert trip_to(planned, "F88", "milk")["vehicle"] == "B"
