import json
import sqlite3
from contextlib import closing

import pyogrio
import pytest
import shapely

from epiroute.plan import plan_fingerprint
from tests.export.country import NAMES, lon_lat
from tests.export.reading import stored_events, stored_line, stored_trips

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)


def from_geopackage(folder, layer):
    """Read it with SQLite alone, since GDAL wrote it."""
    with closing(sqlite3.connect(f"{(folder / 'plan.gpkg').as_uri()}?mode=ro", uri=True)) as database:
        database.row_factory = sqlite3.Row
        rows = [dict(row) for row in database.execute(f"select * from {layer} order by fid")]
    for row in rows:
        blob = row["geom"]
        row["geom"] = blob and shapely.from_wkb(blob[8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7] :])
    return rows


def from_geojson(folder, layer):
    """Read it with GDAL, which did not write it."""
    path = folder / f"geojson/{layer}.geojson"
    meta, _, shapes, columns = pyogrio.raw.read(path, datetime_as_string=True)
    rows = zip(shapely.from_wkb(shapes), *columns, strict=True)
    return [dict(zip(["geom", *meta["fields"]], row, strict=True)) for row in rows]


@pytest.fixture(params=[from_geopackage, from_geojson])
def layer(request, written):
    return lambda name: request.param(written.folder, name)


def test_legs_agree_with_the_plan(written, layer):
    legs = [(trip, leg) for _, trip in stored_trips(written.stored) for leg in trip["legs"]]
    for row, (trip, leg) in zip(layer("legs"), legs, strict=True):
        assert list(row["geom"].coords) == stored_line(leg)
        assert (row["trip"], row["origin"], row["destination"]) == (trip["id"], leg["from"], leg["to"])
        assert (row["km"], row["cost"], row["unattended"]) == (leg["km"], leg["cost"], leg["unattended"])
        assert row["date"].replace("/", "-") == trip["date"]


def test_stops_agree_with_the_plan(written, layer):
    stops = [stop for _, trip in stored_trips(written.stored) for stop in trip["stops"]]
    for row, stop in zip(layer("stops"), stops, strict=True):
        assert (row["farm"], row["zone"], row["arrive"][:16]) == (stop["farm"], stop["zone"], stop["arrive"])
        assert not row["arrive"].endswith("Z")  # Times are local.
        assert row["geom"].coords[0] == written.scenario.farm_by_id[stop["farm"]].position


@pytest.mark.parametrize(
    ("name", "kind"), [("disinfections", "disinfection"), ("unattended_crossings", "unattended-crossing")]
)
def test_events_agree_with_the_plan(written, layer, name, kind):
    expected = [
        (trip["id"], event["lon"], event["lat"])
        for _, trip in stored_trips(written.stored)
        for event in stored_events(trip, kind)
    ]
    assert expected
    assert [(row["trip"], *row["geom"].coords[0]) for row in layer(name)] == expected


def test_every_farm_site_and_case_is_there_with_its_name(written, layer):
    farms = {row["id"]: row for row in layer("farms")}
    assert list(farms) == [farm.id for farm in written.scenario.farms]
    assert {id: farms[id]["name"] for id in NAMES} == NAMES
    assert (farms["F-nowhere"]["geom"], farms["F-nowhere"]["left_out"]) == (None, "vet: no-position")
    assert [farms[id]["symbol"] for id in ("F-sick", "007", "F-idle")] == ["infected", "visit", "other"]
    assert [row["id"] for row in layer("sites")] == [site.id for site in written.scenario.sites]
    assert [row["geom"].coords[0] for row in layer("cases")] == [lon_lat(8000, 3600)]


def test_each_farm_lies_in_the_polygon_of_its_zone_and_no_other(layer):
    zones = layer("zones")
    assert all(zone["geom"].is_valid and zone["geom"].geoms[0].exterior.is_ccw for zone in zones)
    for farm in (row for row in layer("farms") if row["geom"]):
        found = [zone["zone"] for zone in zones if zone["geom"].contains(farm["geom"])]
        assert (found or ["free"]) == [farm["zone"]]


def test_geojson_is_strict_json_that_names_its_plan(written):
    for path in (written.folder / "geojson").iterdir():
        collection = json.loads(path.read_bytes(), parse_constant=pytest.fail)
        assert plan_fingerprint(written.plan) in collection["description"]
