"""Closing and opening roads at the desk."""

import base64
import re
import zlib

import polyline
import pytest
import shapely

from tests.desk.clients import opened_desk
from tests.desk.county import place, register

GATE = {"geometry": {"type": "Point", "coordinates": place(5.5, 5)}}


def closures(operator):
    return {each["id"]: each["value"] for each in operator.get("closures")}


def give_orders(county, *rows):
    """The corridor is the road along the county's southern edge."""
    text = county.read_text(encoding="utf-8")
    if "closures" not in text:
        county.write_text(f'closures = "closures.csv"\ncorridors = "routes.csv"\n{text}', encoding="utf-8")
    county.with_name("closures.csv").write_text("\n".join(["name,way,until", *rows, ""]), encoding="utf-8")
    line = shapely.LineString([place(0, 0), place(12, 0)])
    county.with_name("routes.csv").write_text(f'name,wkt\nSouth,"{line}"\n', encoding="utf-8")


def read_again(operator):
    preview = operator.preview("scenario", b"")
    operator.post(f"loads/{preview['id']}")
    return preview


def test_a_closure_is_added_changed_and_lifted_and_each_step_is_logged(operator):
    before = operator.get("status")["situation"]
    operator.change("closure", "Gate", None, GATE | {"until": "2026-03-04"})
    value = closures(operator)["Gate"]
    assert value == GATE | {"ways": [], "from": None, "until": "2026-03-05T00:00", "vehicles": "all"}
    [shown] = operator.get("situation")["closures"]
    assert shown["signs"] == [pytest.approx(place(5.5, 5), abs=1e-5)]

    trucks = {"ways": [3, 2], "from": "2026-03-02T09:00", "vehicles": "trucks"}
    operator.change("closure", "Gate", value, trucks)
    assert operator.change("closure", "Gate", value, None, 409)["code"] == "changed-meanwhile"
    operator.change("closure", "Gate", trucks, None)
    assert (closures(operator), operator.get("status")["situation"]) == ({}, before)
    lifted, _, added = (entry["message"] for entry in operator.get("log", subject="Gate"))
    assert lifted == "Closure Gate: way 2;3, closed to trucks from 2026-03-02 09:00 → none."
    assert added.endswith("closed to all vehicles until the end of 2026-03-04.")


def test_a_faulty_closure_is_refused(county):
    faults = [
        ({"geometry": {"type": "Point", "coordinates": place(5.5, 5.5)}}, "It closes nothing"),
        ({"ways": [999]}, "It closes nothing"),
        ({}, "either `geometry` or `ways`"),
        (GATE | {"ways": [1]}, "either `geometry` or `ways`"),
        (GATE | {"from": "2026-03-03", "until": "2026-03-02"}, "later than `from`"),
        (GATE | {"until": "2026-02-31"}, "until"),
        ({"geometry": {"type": "Blob"}}, "GeoJSON"),
        ({"geometry": {"type": "LineString", "coordinates": [[5, 51]]}}, "GeoJSON"),
        ({"geometry": {"type": "Polygon", "coordinates": []}}, "empty"),
        ({"geometry": {"type": "Point", "coordinates": [493760, 303130]}}, "in degrees"),
    ]
    with opened_desk(county) as operator:
        for closure, fault in faults:
            assert fault in operator.change("closure", "Gate", None, closure, 422)["problems"][0]
        assert operator.get("status")["revision"] == 0


def test_a_re_plan_leads_the_trips_round_a_new_closure(operator):
    first = operator.plan()
    trip = next(trip for trip in operator.trips(first, site="V2") if trip["date"] == "2026-03-02")
    line = shapely.LineString(polyline.decode(trip["legs"][0]["geometry"], 6, geojson=True))
    gate = line.interpolate(0.43, normalized=True)
    operator.change("closure", "Gate", None, {"geometry": gate.__geo_interface__})
    assert operator.get("status")["outdated"]

    second = operator.plan(now="2026-03-02T04:00")
    again = next(each for each in operator.trips(second) if each["id"] == trip["id"])
    assert again["change"] == "rerouted"
    assert (
        shapely.LineString(polyline.decode(again["legs"][0]["geometry"], 6, geojson=True)).distance(gate)
        > 1e-4
    )
    assert trip["vehicle"] in str(operator.get("tells"))
    assert not operator.get("status")["outdated"]
    assert [len(operator.get(f"plans/{plan}/situation")["closures"]) for plan in (first, second)] == [0, 1]


def test_the_orders_of_the_files_and_of_the_desk_survive_a_restart_and_a_load(county, database):
    give_orders(county, "Works,2,2026-03-09 12:00", "Works,12,")
    bow_tie = shapely.Polygon([place(6.5, 6.5), place(7.5, 7.5), place(7.5, 6.5), place(6.5, 7.5)])
    with opened_desk(county, database) as operator:
        operator.change("closure", "Cordon", None, {"geometry": bow_tie.__geo_interface__})
        operator.change("closure", "Works (2)", {"ways": [12]}, None)
        plan = operator.plan()
        before = closures(operator)
    assert list(before) == ["Works", "Cordon"]
    with opened_desk(county, database) as operator:
        assert operator.desk.news == []
        operator.load("farms", register(F44={"name": "Renamed"}))
        assert read_again(operator)["differences"] == []
        assert closures(operator) == before
        assert not operator.get("status")["outdated"]
        assert len(operator.get(f"plans/{plan}/situation")["corridors"]) == 1
        page = operator.send("GET", f"plans/{plan}/download", params={"format": "html"}).text
        parts = re.findall(r'type="text/plain">([^<]*)', page)
        assert any(b"Cordon" in zlib.decompress(base64.b64decode(part)) for part in parts)
        operator.change("closure", "Cordon", before["Cordon"], None)


def test_a_lifted_closure_is_back_when_the_files_change_it(county):
    give_orders(county, "Works,2,2026-03-03")
    with opened_desk(county) as operator:
        operator.change("closure", "Works", closures(operator)["Works"], None)
        give_orders(county, "Works,2,2026-03-09")
        preview = read_again(operator)
        assert [each["topic"] for each in preview["differences"]] == ["closure"]
        [conflict] = operator.get("conflicts")
        assert (conflict["holds"], list(closures(operator))) == ("register", ["Works"])
        operator.change("closure", "Works", conflict["register_value"], conflict["desk_value"])
        assert (operator.get("conflicts"), closures(operator)) == ([], {})

        give_orders(county, "Works,999,")
        assert "closures.csv, row 2" in operator.preview("scenario", b"", status=422)["problems"][0]


def test_a_closure_whose_road_has_left_the_map_stops_planning_until_it_is_lifted(county):
    with opened_desk(county) as operator:
        operator.change("closure", "Works", None, {"ways": [2]})
        operator.change("closure", "Gate", None, GATE)
    roads = county.with_name("roads.osm")
    roads.write_text(roads.read_text(encoding="utf-8").replace('way id="2"', 'way id="99"'), encoding="utf-8")
    with opened_desk(county) as operator:
        assert [each["name"] for each in operator.get("situation")["closures"]] == ["Gate"]
        assert "closure Works" in str(operator.finish(operator.post("plans")))
        operator.change("closure", "Works", {"ways": [2]}, None)
        assert operator.plan() == 1
