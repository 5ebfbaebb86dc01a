"""Farms, sites, cases, vehicles, orders and corridors that are entered at the desk."""

import pytest

from tests.desk.clients import opened_desk
from tests.desk.county import DATE, FAR_FARM, FIRST_CASE, add_jobs, place, register, write_county

NEW_FARM = {"name": "Mill Farm", "position": place(3.1, 3.05), "species": "Pig, cows", "vet": "v1"}


@pytest.fixture
def anna(county):
    with opened_desk(county) as operator:
        yield operator


def row(operator, kind, id):
    return next((each["value"] for each in operator.get("rows", kind=kind, id=id)), None)


def edit(operator, kind, id, /, status=None, confirm=False, **cells):
    was = row(operator, kind, id)
    return operator.change(kind, id, was, (was or {}) | cells, status, confirm=confirm)


def remove(operator, kind, id, status=None, **more):
    return operator.change(kind, id, row(operator, kind, id), None, status, **more)


def settle(operator, side):
    (conflict,) = operator.get("conflicts")
    was = conflict[f"{conflict['holds']}_value"]
    operator.change(conflict["kind"], conflict["id"], was, conflict[f"{side}_value"], confirm=True)
    assert operator.get("conflicts") == []


def read_files_again(operator):
    operator.post(f"loads/{operator.preview('scenario', b'')['id']}")


def vehicles(operator, site):
    return [each["id"] for each in operator.get("vehicles") if each["site"] == site]


def test_a_missing_farm_is_planned_and_outlives_a_restart_and_a_newer_register(county, database):
    with opened_desk(county, database) as anna:
        edit(anna, "farm", "N1", **NEW_FARM)
        edit(anna, "farm", "N2", position=place(9.1, 9.05), dairy="D1", milk_l=1250.5)
        assert row(anna, "farm", "N1") == NEW_FARM | {"species": "cattle;pigs", "vet": "V1"}
        plan = anna.plan()
        assert anna.trips(plan, farm="N1")
        assert anna.trips(plan, farm="N2")[0]["id"].startswith("D1")
    with opened_desk(county, database, anna.secret) as anna:
        assert not anna.get("status")["outdated"]
        assert anna.load("farms", register())["differences"] == []
        anna.load("cases", "id\nN2\n")
        assert anna.farms()["N2"]["status"] == "infected"


@pytest.mark.parametrize(
    ("kind", "id", "cells", "said"),
    [
        ("farm", "N1", {"name": "No place"}, "Give the farm a position."),
        ("farm", "N1", NEW_FARM | {"position": [51, 5]}, "longitude first"),
        ("farm", "N1", NEW_FARM | {"dairy": "D1"}, "Give its litres."),
        ("farm", "N1", NEW_FARM | {"vet": "D1"}, "is a dairy site"),
        ("farm", "N1", NEW_FARM | {"animals": "many"}, "animals: Give a whole number"),
        ("farm", "N1", NEW_FARM | {"status": "infected"}, "no column of a farm"),
        ("farm", "f22", NEW_FARM, '"F22" is already the id'),
        ("site", "V3", {"position": place(1, 1)}, "The kind is empty"),
        ("case", "X", {"position": place(1, 1), "confirmed": "2026-03-03"}, "cannot be confirmed"),
        ("case", "X", {"position": place(1, 1), "confirmed": "soon"}, "confirmed"),
        ("vehicle", "T", {"site": "S1"}, "is a station"),
        ("vehicle", "T", {"site": "V1", "hours": "early"}, "hours: "),
        ("vehicle", "T", {"site": "V1", "zones": "moon"}, "not a list of zones"),
        ("order", "", {"job": "feed", "farm": "F99"}, "is no farm"),
        ("order", "", {"job": "feed", "farm": "F88", "amount": "-1"}, "is negative"),
        ("corridor", "C", {"roads": ["Z9"]}, "No road on the map"),
        ("corridor", "C", {"geometry": {"type": "Point", "coordinates": place(1, 1)}}, "as a line"),
    ],
)
def test_a_bad_row_is_refused_by_the_readers_rules_in_the_words_of_a_form(unchanged, kind, id, cells, said):
    problems = " ".join(unchanged.change(kind, id, None, cells, 422)["problems"])
    assert said in problems
    assert "under [" not in problems
    assert unchanged.get("undo") is None


@pytest.fixture(scope="module")
def unchanged(tmp_path_factory):
    with opened_desk(write_county(tmp_path_factory.mktemp("rows"))) as operator:
        yield operator


def test_a_newer_register_changes_the_cells_that_the_desk_has_not_and_never_drops_its_farm(anna):
    moved = place(8.4, 8.05)
    edit(anna, "farm", FAR_FARM, position=moved)
    assert anna.load("farms", register(**{FAR_FARM: {"milk_l": 500}}))["conflicts"] == []
    assert [row(anna, "farm", FAR_FARM)[column] for column in ("position", "milk_l")] == [moved, "500"]

    (conflict,) = anna.load("farms", register(**{FAR_FARM: {"lon": place(8.7, 0)[0]}}))["conflicts"]
    assert (conflict["holds"], conflict["desk_words"]) == ("desk", "position 5.12000, 51.07252")
    settle(anna, "desk")

    anna.load("farms", register(without=[FAR_FARM]))
    assert anna.farms()[FAR_FARM]["position"] == moved
    settle(anna, "register")
    assert FAR_FARM not in anna.farms()


def test_a_farms_row_and_its_practice_can_be_changed_in_turn(anna):
    stale = row(anna, "farm", FAR_FARM)
    anna.change("vet", FAR_FARM, "V2", "V1")
    anna.change("farm", FAR_FARM, stale, stale | {"name": "Late"}, 409)
    edit(anna, "farm", FAR_FARM, name="Top Farm")
    assert anna.farms()[FAR_FARM]["vet"] == "V1"
    anna.change("vet", FAR_FARM, "V1", "V2")
    assert (row(anna, "farm", FAR_FARM)["vet"], anna.get("conflicts")) == ("V2", [])
    assert anna.get("log", subject=FAR_FARM)[1]["message"] == "Farm F88: name Farm 8-8 → Top Farm."


def test_nothing_is_removed_or_undone_from_under_what_names_it(anna):
    ben = anna.colleague("Ben")
    assert "Load a register without" in remove(anna, "farm", FAR_FARM, 422)["problems"][0]
    assert "farm F28" in remove(anna, "site", "D1", 422)["problems"][0]
    edit(anna, "site", "V3", kind="practice", position=place(6, 6))
    ben.change("vet", FAR_FARM, "V2", "V3")
    assert "Ben has set" in remove(anna, "site", "V3", 422)["problems"][0]
    anna.post("undo", {"number": anna.get("undo")["number"]}, 409)

    edit(anna, "farm", "N1", **NEW_FARM)
    ben.change("status", "N1", "", "infected")
    anna.post("undo", {"number": anna.get("undo")["number"], "confirm": True}, 409)
    ben.change("order", "", None, {"job": "vet", "farm": "N1"})
    assert "Order for vet at N1" in remove(anna, "farm", "N1", 422)["problems"][0]
    remove(ben, "order", "vet at N1")
    assert remove(anna, "farm", "N1", 409)["code"] == "lifts-zone"
    remove(anna, "farm", "N1", confirm=True)
    assert "N1" not in anna.farms()


def test_moving_or_removing_a_case_asks_first_and_its_dates_go_with_it(anna):
    edit(anna, "case", "Boar 1", position=place(8.1, 8.05), wildlife=True)
    assert anna.farms()[FAR_FARM]["status"] == ""
    shown = anna.get("cases")[-1]
    assert (shown["name"], shown["wild"], shown["confirmed"]) == ("Boar 1", True, DATE)
    anna.change("disinfected", shown["id"], None, DATE)

    assert edit(anna, "case", "Boar 1", 409, position=place(9, 5))["code"] == "lifts-zone"
    edit(anna, "case", "Boar 1", confirm=True, position=place(9, 5))
    anna.load("cases", "reference,lon,lat\nX-2,{},{}\n".format(*place(5.5, 11.5)))
    cases = {each["name"]: each for each in anna.get("cases")}
    assert (cases["Boar 1"]["position"], cases["Boar 1"]["disinfected"]) == (place(9, 5), DATE)

    remove(anna, "case", "X-2", 409)
    remove(anna, "case", "X-2", confirm=True)
    assert len(anna.get("cases")) == 2
    (conflict,) = anna.load("cases", "reference,lon,lat\nX-2,{},{}\n".format(*place(5.5, 10.5)))["conflicts"]
    assert (conflict["holds"], len(anna.get("cases"))) == ("register", 3)
    edit(anna, "farm", FIRST_CASE, 409, position=place(2.1, 3.05))


def test_a_sick_vet_is_off_for_a_day_and_numbered_vehicles_keep_their_ids(anna):
    edit(anna, "site", "V1", teams=3)
    first = anna.plan()
    assert "V1/1" in {trip["vehicle"] for trip in anna.trips(first) if trip["date"] == DATE}
    edit(anna, "vehicle", "V1/1", off=DATE)
    assert vehicles(anna, "V1") == ["V1/1", "V1/2", "V1/3"]
    assert "V1/1" not in {trip["vehicle"] for trip in anna.trips(anna.plan()) if trip["date"] == DATE}

    remove(anna, "vehicle", "V1/2")
    edit(anna, "vehicle", "Locum", site="V1", hours="9-17")
    assert vehicles(anna, "V1") == ["V1/1", "V1/3", "Locum"]
    remove(anna, "vehicle", "V2/1")
    assert vehicles(anna, "V2") == []


def test_orders_are_entered_changed_and_removed_and_one_whose_farm_goes_is_a_conflict(county):
    with opened_desk(add_jobs(county)) as anna:
        edit(anna, "order", "feed at F88", amount="2.5 t")
        assert row(anna, "order", "feed at F88")["amount"] == "2500"
        anna.change("order", "", None, {"job": "feed", "farm": "F88"}, 409)
        edit(anna, "order", "feed at F88", 422, farm="F86")
        remove(anna, "order", "straw <b> at F86")
        anna.change("order", "", None, {"job": "Feed", "farm": "F84", "amount": 3})
        assert [each["id"] for each in anna.get("rows", kind="order")] == ["feed at F88", "feed at F84"]
        assert any(trip["vehicle"] == "T1" for trip in anna.trips(anna.plan(), farm="F84"))

        (conflict,) = anna.load("farms", register(without=["F84"]))["conflicts"]
        assert (conflict["id"], conflict["holds"]) == ("feed at F84", "register")
        settle(anna, "register")


def test_a_farm_of_the_desks_stays_when_its_practice_goes_from_the_files(county):
    sites = county.with_name("sites.csv")
    original = sites.read_text()
    sites.write_text(original + "V3,vet,{},{}\n".format(*place(6, 6)))
    with opened_desk(county) as anna:
        edit(anna, "farm", "N1", **NEW_FARM | {"vet": "V3"})
        sites.write_text(original)
        read_files_again(anna)
        assert anna.farms()["N1"]["vet"] == ""
        settle(anna, "desk")


def test_the_roads_of_a_drawing_are_shown_before_it_is_saved(anna):
    line = {"geometry": {"type": "LineString", "coordinates": [place(0, 0), place(3, 0)]}}
    for kind in ("closure", "corridor"):
        assert anna.post("road-previews", {kind: line})["km"] == pytest.approx(3, abs=0.1)
    nowhere = {"geometry": {"type": "Point", "coordinates": place(0.5, 0.5)}}
    assert "closes nothing" in anna.post("road-previews", {"closure": nowhere}, 422)["problems"][0]
    assert anna.get("situation")["corridors"] == []
    edit(anna, "corridor", "South", **line)
    assert anna.get("situation")["corridors"]
    remove(anna, "corridor", "South")
    assert anna.get("rows", kind="corridor") == []
