"""Esri JSON, and XML and JSON that is no layer."""

import datetime
import json

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import CRS

from epiroute.scenario.tables.json_layers import read_json_layer
from tests.scenario.folders import CASE, MEANT, codes, geojson, meaning, projected
from tests.scenario.tables.test_layers import COLUMNS, POINTS, gml

ZONES = '[zones]\nquarantine_km = 0\nsurveillance_km = 0\npolygons = "a.json"'


def esri(*features, **members):
    listed = [{"attributes": attributes, "geometry": geometry} for attributes, geometry in features]
    return json.dumps({"features": listed, **members})


def farms_in(crs):
    for index, (x, y) in enumerate(shapely.get_coordinates(projected(POINTS, crs)).tolist()):
        yield {header: cells[index] for header, cells in COLUMNS.items()}, {"x": x, "y": y, "z": 80}


def square(west, south, side, clockwise=True):
    ring = [[west, south], [west, south + side], [west + side, south + side], [west + side, south]]
    return [*ring, ring[0]][:: 1 if clockwise else -1]


def shape_of(geometry):
    table = read_json_layer("a.json", esri(({}, geometry)), limit_rows=True)
    assert table.problems == []
    return table.shapes[0]


@pytest.mark.parametrize(
    ("crs", "reference"),
    [
        (4326, {"wkid": 4326}),
        (4326, None),
        (3857, {"wkid": 102100, "latestWkid": 3857}),
        (3857, {"wkid": 102100}),
        (27700, {"latestWkid": 27700}),
        ("ESRI:54009", {"wkid": 54009}),
        (27700, {"wkt": CRS(27700).to_wkt("WKT1_ESRI")}),
    ],
)
def test_farms_in_any_system_with_no_fields_or_geometry_type(folder, crs, reference):
    folder.write("a.json", esri(*farms_in(crs), spatialReference=reference))
    assert meaning(folder.load('farms = "a.json"')) == MEANT


def test_each_shape_may_state_the_system_but_they_must_agree(folder):
    farms = [(row, point | {"spatialReference": {"wkid": 3857}}) for row, point in farms_in(3857)]
    folder.write("a.json", esri(*farms))
    assert meaning(folder.load('farms = "a.json"')) == MEANT
    farms[0][1]["spatialReference"] = {"wkid": 27700}
    folder.write("a.json", esri(*farms))
    assert "several coordinate systems" in folder.refusal('farms = "a.json"')


def test_a_layer_inside_a_feature_collection(folder):
    layer = {"featureSet": json.loads(esri(*farms_in(3857), spatialReference={"wkid": 102100}))}
    folder.write("a.json", json.dumps({"layers": [layer]}))
    assert meaning(folder.load('farms = "a.json"')) == MEANT


def test_dates_are_milliseconds_and_an_empty_point_is_no_position(folder):
    fields = [{"name": "last_visit", "type": "esriFieldTypeDate"}]
    rows = [
        ({"id": "A", "last_visit": 1772276400000}, {"x": 1.51234, "y": 52.5}),
        ({"id": "B", "last_visit": None}, {"x": "NaN", "y": 22.2}),
        ({"id": "C"}, {"x": None}),
    ]
    folder.write("a.json", esri(*rows, fields=fields))
    farms = folder.load('farms = "a.json"').farms
    assert [farm.last_visit for farm in farms] == [datetime.date(2026, 2, 28), None, None]
    assert [farm.position for farm in farms] == [(1.51234, 52.5), None, None]


@pytest.mark.parametrize("is_swapped", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_rings_in_any_order_give_the_area_that_gdal_reads(tmp_path, seed, is_swapped):
    # An island with a lake lies in a lake, and a second outline stands apart.
    rings = [square(n, n, 10 - 2 * n, clockwise=n % 2 == 0) for n in range(4)] + [square(20, 0, 3)]
    path = tmp_path / "a.json"
    path.write_text(esri(({"a": 1}, {"rings": rings}), geometryType="esriGeometryPolygon"))
    expected = shapely.from_wkb(pyogrio.raw.read(path)[2][0])
    assert expected.area == 100 - 64 + 36 - 16 + 9
    np.random.default_rng(seed).shuffle(rings)
    assert shape_of({"rings": [ring[::-1] if is_swapped else ring for ring in rings]}).equals(expected)


def test_a_hole_is_outside_the_zone_but_a_doubtful_ring_is_ground_with_a_warning(folder):
    outline = square(CASE[0] - 0.1, CASE[1] - 0.1, 0.15)
    for clockwise, zone, warnings in ((False, "free", []), (True, "quarantine", ["repaired-polygon"])):
        inner = square(-0.62, 52.635, 0.01, clockwise)
        folder.write("a.json", esri(({"zone": "quarantine"}, {"rings": [outline, inner]})))
        scenario = folder.load(ZONES)
        assert [farm.zone.label for farm in scenario.farms] == ["quarantine", zone, "free"]
        assert [code for code in codes(scenario) if "polygon" in code] == warnings


@pytest.mark.parametrize(
    ("ring", "expected"),
    [
        ([[0, 3000], {"a": [[0, 3000], [0, 0], 0, 1]}], shapely.box(-3000, -3000, 3000, 3000)),
        ([[0, 3000], {"c": [[0, -3000], [1800, 2400]]}, [0, 3000]], shapely.box(0, -3000, 3000, 3000)),
        ([[0, 3000], {"c": [[0, -3000], [-3000, 0]]}, [0, 3000]], shapely.box(-3000, -3000, 0, 3000)),
        ([[0, 0], [0, 3000], {"a": [[3000, 0], [0, 0], 1, 1]}, [0, 0]], shapely.box(0, 0, 3000, 3000)),
    ],
)
def test_arcs_of_circles(ring, expected):
    part_of_circle = shapely.Point(0, 0).buffer(3000, quad_segs=500) & expected
    assert shape_of({"curveRings": [ring]}).hausdorff_distance(part_of_circle) < 0.1


def test_lines_lose_their_heights_and_measures():
    paths = [[[0, 0, 5, None], [1, 1, 5, 2]], [[2, 2], [3, 2]]]
    assert shape_of({"paths": paths}).wkt == "MULTILINESTRING ((0 0, 1 1), (2 2, 3 2))"


@pytest.mark.parametrize(
    "geometry",
    [
        {"curveRings": [[[0, 0], {"b": [[1, 1], [0, 1], [1, 0]]}, [0, 0]]]},
        {"rings": [[[0, 0], [1]]]},
        {"rings": 7},
        {"x": "east", "y": 1},
        {"corners": []},
        "here",
    ],
)
def test_a_shape_that_cannot_be_read_names_its_row(folder, geometry):
    folder.write("a.json", esri(({"zone": "quarantine"}, geometry)))
    assert "a.json, row 1: Draw or export it again" in folder.refusal(ZONES)


@pytest.mark.parametrize(
    "text",
    [
        esri(*farms_in(4326), exceededTransferLimit=True),
        esri(exceededTransferLimit=True),
        json.dumps({"layers": [json.loads(esri(*farms_in(4326), exceededTransferLimit=True))]}),
        geojson(({"id": "A"}, POINTS[0]))[:-1] + ', "exceededTransferLimit": true}',
        geojson(({"id": "A"}, POINTS[0]))[:-1] + ', "properties": {"exceededTransferLimit": true}}',
    ],
)
def test_a_layer_that_the_server_cut_short_is_refused(folder, text):
    folder.write("a.json", text)
    assert folder.refusal('farms = "a.json"').startswith("a.json: Export the whole layer")


@pytest.mark.parametrize(("total", "warns"), [(1, False), (1500, True)])
def test_one_page_from_a_wfs_server_warns(folder, total, warns):
    folder.write("a.json", geojson(({"id": "A"}, POINTS[0]))[:-1] + f', "numberMatched": {total}}}')
    folder.write("a.gml", gml(("EPSG:4326", "-0.61 52.61")).replace(">", f' numberMatched="{total}">', 1))
    for name in ("a.json", "a.gml"):
        assert ("cut-off-file" in codes(folder.load(f'farms = "{name}"'))) == warns


HERD = "<herd><id>1</id><location><latitude>52.6</latitude><longitude>-0.6</longitude></location></herd>"
GML = 'xmlns:gml="http://www.opengis.net/gml"'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize(
    ("text", "remedy", "what"),
    [
        (f'<?xml version="1.0"?>\n<herds {GML}>{HERD}</herds>', "Export the herds", "NAADSM and ADSM"),
        (f"<!-- 2026 -->\n<herds>{HERD}</herds>", "Export the herds", "NAADSM and ADSM"),
        (f"<register {GML}><farm>1</farm></register>", "Export the table", "<register>"),
        ("<register><farm>1</farm></register>", "Export the table", "<register>"),
        ('<?xml version="1.0"?><?mso-application a="b"?><Workbook></Workbook>', "Open it in Excel", "2003"),
        ('<gpx version="1.1"></gpx>', "Open it in a GIS", "GPX"),
        (
            "<ows:ExceptionReport><ows:ExceptionText>No such layer</ows:ExceptionText></ows:ExceptionReport>",
            "Download",
            '"No such layer"',
        ),
        ('{"error": {"code": 499, "message": "Token Required"}}', "Download", '"Token Required"'),
        ('{"currentVersion": 11.2, "type": "Feature Layer", "fields": []}', "Export the layer's", "ArcGIS"),
        (esri(({}, {"x": 1, "y": 2}), transform={"scale": [19, 19]}), "Download", "rounded"),
        ('{"type": "Topology", "objects": {}}', "Open it in a GIS", "TopoJSON"),
        ('{"type": "Polygon", "coordinates": []}', "Export the table", "a shape alone"),
        ('[{"id": 1}]', "Export the table", "not a GeoJSON"),
    ],
)
def test_what_is_no_layer_is_named_after_the_remedy(folder, text, remedy, what, encoding):
    folder.write("a.dat", text.encode(encoding))
    refusal = folder.refusal('farms = "a.dat"')
    assert refusal.startswith(f"a.dat: {remedy}")
    assert what in refusal
