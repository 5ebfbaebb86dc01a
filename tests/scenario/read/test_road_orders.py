"""Closures and corridors, from their files to a scenario."""

from datetime import datetime

import pytest
import shapely

from epiroute.scenario.model.road_orders import MAX_ROAD_ORDERS
from tests.scenario.folders import codes, geojson, projected, write_layer

CLOSURES = 'closures = "closures.csv"'
POINT = shapely.Point(-0.61, 52.62)
LINE = shapely.LineString([(-0.61, 52.62), (-0.6, 52.62)])
AREA = shapely.box(-0.62, 52.61, -0.619, 52.611)


def same(one, other):
    return shapely.equals_exact(one, other, 1e-6)


def test_one_table_holds_every_kind_of_place(folder):
    table = (
        "Name,lon,lat,WKT,OSM way,Closed to\n"
        "Gate,-0.61,52.62,,,\n"
        f',,,"{LINE}",,HGVs\n'
        f'Cordon,,,"{AREA}",,all\n'
        ",,,,w12; way/7,trucks\n"
    )
    gate, line, cordon, ways = folder.load(CLOSURES, closures=table).closures
    assert (gate.name, gate.shape, gate.trucks_only) == ("Gate", POINT, False)
    assert (line.name, line.shape, line.trucks_only) == ("at -0.61000,52.62000", LINE, True)
    assert (cordon.shape, cordon.origin) == (AREA, "closures.csv, row 4")
    assert (ways.name, ways.shape, ways.ways) == ("way 7;12", None, (7, 12))


@pytest.mark.parametrize("suffix", [".gpkg", ".kml", ".gml", ".fgb"])
def test_a_layer_may_mix_points_lines_and_polygons(folder, suffix):
    write_layer(folder.path / f"closed{suffix}", [POINT, LINE, AREA], {"name": ["a", "b", "c"]})
    closures = folder.load(f'closures = "closed{suffix}"').closures
    assert {each.name: each.shape.geom_type for each in closures} == {
        "a": "Point",
        "b": "LineString",
        "c": "Polygon",
    }


def test_several_sources_in_other_systems_are_joined(folder):
    write_layer(folder.path / "lines.shp", projected([LINE], 27700), {"name": ["a"]}, crs="EPSG:27700")
    east, north = shapely.get_coordinates(projected(POINT, 27700))[0]
    toml = 'crs = "EPSG:27700"\nclosures = ["lines.shp", "closures.csv"]'
    line, point = folder.load(toml, closures=f"Easting,Northing\n{east},{north}\n").closures
    assert same(line.shape, LINE)
    assert same(point.shape, POINT)


def test_a_shape_goes_before_ways_unless_their_column_is_named(folder):
    folder.write("closed.geojson", geojson(({"way": 5}, LINE), ({"way": 6}, None)))
    assert [each.ways for each in folder.load('closures = "closed.geojson"').closures] == [(), (6,)]
    named = folder.load('[closures]\nfile = "closed.geojson"\ncolumns = { way = "way" }').closures
    assert [(each.shape, each.ways) for each in named] == [(None, (5,)), (None, (6,))]


def test_faulty_shapes_are_repaired(folder):
    bow_tie = shapely.Polygon([(0, 1), (2, 3), (2, 1), (0, 3)])
    folder.write("closed.geojson", geojson(({}, bow_tie), ({}, shapely.LineString([POINT, POINT]))))
    area, point = folder.load('closures = "closed.geojson"').closures
    assert (area.shape.area, point.shape) == (2, POINT)


@pytest.mark.parametrize(
    "cell",
    [
        "123",
        "123.0",
        "W123",
        "way 123",
        "Way: 123",
        "123;123;",
        "https://www.openstreetmap.org/way/123#map=17/1/2",
    ],
)
def test_a_way_is_read_as_people_copy_it(folder, cell):
    assert folder.load(CLOSURES, closures=f"way\n{cell}\n").closures[0].ways == (123,)


@pytest.mark.parametrize(
    ("since", "until", "meant"),
    [
        ("2026-03-02", "2026-03-02", (datetime(2026, 3, 2), datetime(2026, 3, 3))),
        ("2 March 2026 8am", "17:30", (datetime(2026, 3, 2, 8), datetime(2026, 3, 2, 17, 30))),
        ("02/03/2026", "14/03/2026 12.00", (datetime(2026, 3, 2), datetime(2026, 3, 14, 12))),
        ("", "2026-03-05T00:00", (None, datetime(2026, 3, 5))),
        ("2026-03-02", "until further notice", (datetime(2026, 3, 2), None)),
        ("", "9999-12-31", (None, None)),
    ],
)
def test_times_are_read_as_people_type_them(folder, since, until, meant):
    [closure] = folder.load(CLOSURES, closures=f"way,from,until\n1,{since},{until}\n").closures
    assert (closure.since, closure.until) == meant


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("a,,,1,2026-03-03,2026-03-02,", "must end after it starts"),
        ("a,,,1,2026-03-03 12:00,08:00,", "must end after it starts"),
        ("a,,,,,,", "has no place"),
        ("a,0,0,,,,", "has no place"),
        ("a,-0.6,,,,,", "only half there"),
        ("a,,,node/5,,,", "is not a way's id"),
        ("a,,,1.23E+09,,,", "has rounded"),
        ('a,,,"123,456",,,', "one id or several"),
        ("a,,,1,08:00,18:00,", "a time with no date"),
        ("a,,,1,03/04/2026,,", "day-first"),
        ("a,,,1,,,bicycles", "Use all or trucks"),
    ],
)
def test_a_faulty_row_is_refused_once_by_its_number(folder, row, fault):
    table = f"name,lon,lat,way,from,until,vehicles\nsound,,,1,,,\n{row}\n"
    refusal = folder.refusal(CLOSURES, closures=table)
    assert fault in refusal
    assert refusal.count("closures.csv, row 3") == 1


def test_a_table_with_no_column_of_places_or_too_many_rows_is_refused(folder):
    assert "geometry or way" in folder.refusal(CLOSURES, closures="name\nMill Lane\n")
    assert "limit of 10,000" in folder.refusal(CLOSURES, closures="way\n" + "1\n" * (MAX_ROAD_ORDERS + 1))


@pytest.mark.parametrize("content", ["name,way\n", "name\n", geojson()])
def test_empty_sources_change_nothing(folder, content):
    scenario = folder.load(f'{CLOSURES}\ncorridors = "closures.csv"', closures=content)
    assert (scenario.closures, scenario.corridors, codes(scenario)) == ((), (), [])
    assert scenario.situation == folder.load().situation == folder.load("corridors = []").situation


def test_a_file_of_no_bytes_may_be_a_failed_export(folder):
    scenario = folder.load(CLOSURES, closures="")
    assert (scenario.closures, codes(scenario)) == ((), ["cut-off-file"])


def test_the_fingerprint_follows_what_is_closed_and_not_its_name_or_row(folder):
    def situation(*rows, toml=""):
        table = "\n".join(["name,way,until,vehicles", *rows, ""])
        return folder.load(f"{CLOSURES}\n{toml}", closures=table).situation

    usual = situation("a,1,,", "b,2,,")
    assert usual == situation("other,2,,all", ",w1,,")
    others = {
        situation("a,1,,"),
        situation("a,1,,", "b,2,2026-03-04,"),
        situation("a,1,,", "b,2,,trucks"),
        situation("a,1,,", "b,2,,", toml='corridors = ["A1"]'),
        situation(),
    }
    assert len(others | {usual}) == 6


def test_corridors_are_numbers_or_lines(folder):
    folder.write("routes.geojson", geojson(({"name": "North"}, LINE), ({"ref": "B1;B2"}, None)))
    corridors = folder.load('corridors = ["A1", 44, "routes.geojson", " A1"]').corridors
    assert [(each.name, each.number, each.shape) for each in corridors] == [
        ("A1", "A1", None),
        ("44", "44", None),
        ("North", "", LINE),
        ("B1", "B1", None),
        ("B2", "B2", None),
    ]


def test_a_corridor_that_is_no_line_is_refused(folder):
    folder.write("routes.geojson", geojson(({}, LINE), ({}, AREA)))
    assert "routes.geojson, row 2: Draw it as a line" in folder.refusal('corridors = "routes.geojson"')
    assert 'corridors = ["A1", "A606"]' in folder.refusal('corridors = "A1"')


def test_each_takes_its_own_layer_of_one_geopackage(folder):
    path = folder.path / "orders.gpkg"
    write_layer(path, [POINT], {"name": ["a"]}, layer="closures")
    write_layer(path, [LINE], {"name": ["b"]}, layer="corridors", append=True)
    scenario = folder.load('closures = "orders.gpkg"\ncorridors = "orders.gpkg"')
    assert (scenario.closures[0].name, scenario.corridors[0].name, codes(scenario)) == ("a", "b", [])
