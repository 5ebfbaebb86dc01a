"""Official zones are honoured, repaired aloud, or refused by name."""

import pytest
import shapely

from tests.scenario.folders import codes, geojson, projected, write_layer

ALONE = '[zones]\nquarantine_km = 0\nsurveillance_km = 0\npolygons = "zones.geojson"'
SQUARE = [(1, 52), (1.3, 52), (1.3, 52.3), (1, 52.3), (1, 52)]
HOLE = [(1.1, 52.1), (1.2, 52.1), (1.2, 52.2), (1.1, 52.2), (1.1, 52.1)]
STRAY = [(lon + 1, lat) for lon, lat in HOLE]
FARMS = "id,lon,lat\nwest,1.02,52.15\nmiddle,1.15,52.16\neast,1.28,52.15\nfar,2.15,52.15\n"


def zoned(folder, geometry):
    folder.write("zones.geojson", geojson(({"zone": "Protection zone", "name": "PZ 7"}, geometry)))
    scenario = folder.load(ALONE, farms=FARMS)
    return {farm.id for farm in scenario.farms if farm.zone.label == "quarantine"}, codes(scenario)


def polygon(*rings):
    return {"type": "Polygon", "coordinates": rings}


def test_a_hole_is_honoured(folder):
    assert zoned(folder, polygon(SQUARE, HOLE)) == ({"west", "east"}, [])


@pytest.mark.parametrize(
    ("geometry", "inside"),
    [
        (polygon(SQUARE, STRAY), {"west", "middle", "east", "far"}),
        (polygon([SQUARE[n] for n in (0, 2, 1, 3, 0)]), {"west", "east"}),
        ({"type": "MultiPolygon", "coordinates": [[SQUARE], [HOLE]]}, {"west", "middle", "east"}),
    ],
    ids=["hole outside its shell", "bow-tie", "parts that overlap"],
)
def test_a_faulty_polygon_is_repaired_and_loses_no_ground(folder, geometry, inside):
    assert zoned(folder, geometry) == (inside, ["repaired-polygon"])


@pytest.mark.parametrize(
    "geometry", [None, polygon(), polygon([(1, 52), (2, 52), (3, 52), (1, 52)]), shapely.Point(1, 52)]
)
def test_a_zone_with_no_area_is_refused_by_name(folder, geometry):
    folder.write("zones.geojson", geojson(({"zone": "quarantine", "name": "PZ 7"}, geometry)))
    assert 'row 1 ("PZ 7"): Draw it again, or delete it: this zone is not a polygon' in folder.refusal(ALONE)


@pytest.mark.parametrize("zone", ["buffer", None])
def test_a_zone_of_unknown_kind_is_refused(folder, zone):
    folder.write("zones.geojson", geojson(({"zone": zone}, polygon(SQUARE))))
    assert 'row 1, column "zone"' in folder.refusal(ALONE)


def test_polygons_alone_keep_the_papers_penalties_and_warn_of_a_case_outside(folder):
    folder.write("zones.geojson", geojson(({"zone": "surveillance"}, polygon(SQUARE))))
    scenario = folder.load(ALONE)
    assert (scenario.settings.quarantine_entry.km, scenario.settings.surveillance_entry.hours) == (10, 0.6)
    assert codes(scenario) == ["case-outside-zones"]


def test_polygons_add_to_the_circles(folder):
    shape = projected(shapely.Point(-0.653041, 52.684535).buffer(0.01), 27700)
    write_layer(folder.path / "z.gpkg", [shape], {"Soort": ["3 km"]}, "EPSG:27700")
    toml = '[zones.polygons]\nfile = "z.gpkg"\ncolumns.zone = "Soort"\nvalues.zone."3 km" = "quarantine"'
    assert {farm.zone.label for farm in folder.load(toml).farms} == {"quarantine"}


def test_a_long_straight_border_stays_where_it_was_drawn(folder):
    write_layer(
        folder.path / "z.gpkg",
        [shapely.box(450_000, 300_000, 510_000, 330_000)],
        {"zone": ["quarantine"]},
        "EPSG:27700",
    )
    farms = "id,x,y\nin,480000,300005\nout,480000,299995\n"
    scenario = folder.load('crs = "EPSG:27700"\nzones.polygons = "z.gpkg"', farms=farms)
    assert [farm.zone.label for farm in scenario.farms] == ["quarantine", "free"]
