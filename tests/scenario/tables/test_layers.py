"""Farms from GIS layers, and positions in any coordinate system."""

import socket
import zipfile

import pytest
import shapely
from pyproj import CRS

from epiroute.zones import Zone
from tests.scenario.folders import (
    CASE,
    CLEAN,
    HEADERS,
    MEANT,
    ROWS,
    as_text,
    codes,
    east_of,
    geojson,
    meaning,
    projected,
    write_layer,
)

POINTS = shapely.points([farm[2] for farm in MEANT])
COLUMNS = {h: [row[place] for row in ROWS] for place, h in enumerate(HEADERS) if h not in ("lon", "lat")}
FEET = "+proj=tmerc +lat_0=52 +lon_0=-1 +datum=WGS84 +units=ft"


def xy_table(crs):
    pairs = shapely.get_coordinates(projected(POINTS, crs)).tolist()
    headers = ["id", "name", "Easting", "Northing", *HEADERS[4:]]
    return as_text([headers, *([*row[:2], *xy, *row[4:]] for row, xy in zip(ROWS, pairs, strict=True))])


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:27700", "EPSG:3035", FEET])
@pytest.mark.parametrize("ending", ["gpkg", "shp", "fgb"])
def test_a_layer_in_any_system(folder, ending, crs):
    write_layer(folder.path / f"a.{ending}", projected(POINTS, crs), COLUMNS, crs)
    assert sorted(meaning(folder.load(f'crs = "EPSG:31370"\nfarms = "a.{ending}"'))) == sorted(MEANT)


@pytest.mark.parametrize(
    ("ending", "crs"), [("geojson", 4326), ("geojson", 27700), ("kml", 4326), ("gml", 4326), ("gml", 27700)]
)
def test_text_layers_keep_ids_and_leave_nothing_beside_them(folder, ending, crs):
    columns = {"holding_id" if name == "id" else name: cells for name, cells in COLUMNS.items()}
    write_layer(folder.path / f"a.{ending}", projected(POINTS, crs), columns, f"EPSG:{crs}")
    (folder.path / "a.xsd").unlink(missing_ok=True)
    (folder.path / f"a.{ending}").rename(folder.path / f"Höfe!;1.{ending}")
    before = {folder.scenario_file(), *folder.path.iterdir()}
    assert meaning(folder.load(f'farms = "Höfe!;1.{ending}"')) == MEANT
    assert set(folder.path.iterdir()) == before


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "windows-1252"])
def test_kml_folders_make_one_list_and_names_serve_as_ids(folder, encoding):
    mark = (
        "<Folder><name>{0}</name><Placemark "
        "id='p{1}'><name>{0}</name><Point><coordinates>{1},52.1</coordinates></Point></Placemark></Folder>"
    )
    marks = mark.format("Hêtre", 1.1) + mark.format("Oak", 1.2)
    text = (
        f'<?xml version="1.0" encoding="{encoding}"?><kml '
        f'xmlns="http://www.opengis.net/kml/2.2"><Document>{marks}</Document></kml>'
    )
    with zipfile.ZipFile(folder.path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", text.encode(encoding))
    assert [farm.id for farm in folder.load('farms = "a.kmz"').farms] == ["Hêtre", "Oak"]


def test_a_geopackage_whose_key_is_the_id(folder):
    write_layer(folder.path / "a.gpkg", POINTS, {"id": [7, 30, 12]}, layer_options={"FID": "id"})
    assert {farm.id for farm in folder.load('farms = "a.gpkg"').farms} == {"7", "30", "12"}


def test_a_zipped_shapefile_with_no_code_page(folder):
    write_layer(folder.path / "a.shp", POINTS, COLUMNS)
    with zipfile.ZipFile(folder.path / "a.zip", "w") as archive:
        archive.writestr("README.txt", "Holdings of 2026")
        for ending in ("shp", "shx", "dbf", "prj"):
            archive.write(folder.path / f"a.{ending}", f"export/A.{ending.upper()}")
    assert meaning(folder.load('farms = "a.zip"')) == MEANT


def test_two_registers_in_one_zip_file_are_not_taken_for_one(folder):
    with zipfile.ZipFile(folder.path / "a.zip", "w") as archive:
        archive.writestr("north/farms.csv", CLEAN)
        archive.writestr("south/farms.csv", CLEAN)
    assert "north/farms.csv, south/farms.csv" in folder.refusal('farms = "a.zip"')


@pytest.mark.parametrize("ending", ["shp", "dbf", "shx"])
def test_a_cut_off_shapefile_is_refused(folder, ending):
    write_layer(folder.path / "a.shp", POINTS, COLUMNS)
    folder.write(f"a.{ending}", (folder.path / f"a.{ending}").read_bytes()[:-20])
    assert folder.refusal('farms = "a.shp"').startswith("a.shp: ")


@pytest.mark.parametrize("ending", ["gml", "kml", "fgb", "gpkg", "geojson"])
@pytest.mark.parametrize("share", [0.6, 0.8, 0.95])
def test_no_cut_off_layer_passes_for_a_shorter_one(folder, ending, share):
    write_layer(folder.path / f"a.{ending}", POINTS, COLUMNS)
    content = (folder.path / f"a.{ending}").read_bytes()
    folder.write(f"a.{ending}", content[: int(share * len(content))])
    assert "xport it again" in folder.refusal(f'farms = "a.{ending}"')


def test_a_layer_that_states_no_system_needs_the_setting(folder):
    write_layer(folder.path / "a.shp", projected(POINTS, 27700), COLUMNS, "EPSG:27700")
    (folder.path / "a.prj").unlink()
    assert "Set `crs`" in folder.refusal('farms = "a.shp"')
    assert meaning(folder.load('farms = "a.shp"\ncrs = 27700')) == MEANT


@pytest.mark.parametrize("crs", ["EPSG:27700", "EPSG:3035", FEET, "EPSG:4326"])
def test_x_and_y(folder, crs):
    assert 'set crs = "EPSG:' in folder.refusal(farms=xy_table(crs))
    assert meaning(folder.load(f'crs = "{crs}"')) == MEANT


def test_degrees_are_not_taken_for_metres_nor_metres_for_degrees(folder):
    assert "look like degrees" in folder.refusal('crs = "EPSG:27700"', farms=xy_table(4326))
    assert "If these are metres" in folder.refusal(
        farms=xy_table(27700).replace("Easting,Northing", "lon,lat")
    )


def test_a_second_form_fills_the_gaps_of_the_first(folder):
    scenario = folder.load(farms="id,lon,lat,NGR\n1,1.5,52.5,SK 9376 0313\n2,,,SK 9376 0313\n")
    assert [farm.position for farm in scenario.farms] == [(1.5, 52.5), pytest.approx(CASE, abs=5e-5)]


def test_a_column_of_wkt(folder):
    rows = [
        [*row[:2], f"SRID=27700;{point.wkt}", *row[4:]]
        for row, point in zip(ROWS, projected(POINTS, 27700), strict=True)
    ]
    assert meaning(folder.load(farms=as_text([["id", "name", "WKT", *HEADERS[4:]], *rows]))) == MEANT


@pytest.mark.parametrize(
    ("near_m", "zone"),
    [(2990, Zone.QUARANTINE), (3010, Zone.SURVEILLANCE), (9990, Zone.SURVEILLANCE), (10_010, Zone.FREE)],
)
def test_a_polygon_farm_takes_the_highest_risk_that_it_touches_and_its_stop_lies_there(folder, near_m, zone):
    (west, lat) = east_of(CASE, near_m)
    (east, _) = east_of(CASE, near_m + 900)
    land = shapely.box(west, lat - 0.002, east, lat + 0.002)
    folder.write(
        "a.json", geojson(({"id": "A", "status": "infected"}, shapely.Point(CASE)), ({"id": "B"}, land))
    )
    scenario = folder.load('farms = "a.json"')
    farm = scenario.farm_by_id["B"]
    assert farm.zone == zone == scenario.zones.at(*farm.position)[0]
    assert land.contains(shapely.Point(farm.position))


def test_parcels_with_one_id_are_one_farm(folder):
    parcels = [({"id": "B"}, shapely.Point(east_of(CASE, metres)).buffer(0.001)) for metres in (20_000, 2000)]
    folder.write("a.json", geojson(({"id": "A", "status": "infected"}, shapely.Point(CASE)), *parcels))
    assert [farm.zone for farm in folder.load('farms = "a.json"').farms] == [Zone.QUARANTINE] * 2


def test_a_line_is_no_farm_and_a_missing_shape_is_no_position(folder):
    folder.write("a.json", geojson(({"id": "A"}, shapely.LineString([(1, 52), (2, 52)]))))
    assert "row 1: Draw it again: the shape is neither one point nor a polygon" in folder.refusal(
        'farms = "a.json"'
    )
    folder.write("a.json", geojson(({"id": "A"}, None), ({"id": "B"}, shapely.Point(0, 0))))
    assert codes(folder.load('farms = "a.json"')) == ["no-position"]


@pytest.mark.parametrize("name", ["a.vrt", "a.gml", "a.shp", "a.csv"])
@pytest.mark.parametrize("disguise", ["", "<!-- http://www.opengis.net/gml -->", "<!-- <kml> -->"])
def test_a_file_that_points_at_another_is_refused(folder, name, disguise):
    other = folder.write("other.csv", CLEAN)
    layer = f'<OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    folder.write(name, f"{disguise}<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    assert "Export the" in folder.refusal(f'farms = "{name}"')


def test_a_schema_that_a_file_names_is_not_fetched(folder):
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = f"http://127.0.0.1:{server.getsockname()[1]}/wfs?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=a:farm"
        folder.write(
            "a.gml",
            '<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" '
            'xmlns:gml="http://www.opengis.net/gml" xmlns:a="urn:a" xmlns:xsi="urn:xsi" '
            f'xsi:schemaLocation="urn:a {address}"><gml:featureMember><a:farm>'
            "<a:id>007</a:id><a:geom><gml:Point><gml:coordinates>1.5,52.5</gml:coordinates></gml:Point></a:geom></a:farm></gml:featureMember></wfs:FeatureCollection>",
        )
        assert folder.load('farms = "a.gml"').farms[0].id == "007"
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()


def gml(*points):
    members = "".join(
        f'<gml:featureMember><a:farm><a:id>F{n}</a:id><a:geom><gml:Point srsName="{system}">'
        f"<gml:pos>{numbers}</gml:pos></gml:Point></a:geom></a:farm></gml:featureMember>"
        for n, (system, numbers) in enumerate(points)
    )
    spaces = 'xmlns:gml="http://www.opengis.net/gml" xmlns:a="urn:a"'
    return f"<gml:FeatureCollection {spaces}>{members}</gml:FeatureCollection>"


@pytest.mark.parametrize(
    "point",
    [("urn:ogc:def:crs:EPSG::4326", "52.61 -0.61"), ("EPSG:4326", "-0.61 52.61")],
    ids=["urn", "code"],
)
def test_the_name_of_its_system_gives_the_order_of_axes_in_gml(folder, point):
    folder.write("a.gml", gml(point))
    assert folder.load('farms = "a.gml"').farms[0].position == (-0.61, 52.61)


def test_gml_in_several_systems_is_refused(folder):
    folder.write("a.gml", gml(("EPSG:27700", "493760 303130"), ("EPSG:32630", "661000 5832000")))
    assert "systems (27700, 32630)" in folder.refusal('crs = "EPSG:27700"\nfarms = "a.gml"')


@pytest.mark.parametrize("form", ["x and y", "layer", "degrees"])
@pytest.mark.parametrize(
    ("crs", "inside", "outside"),
    [
        (27700, (-4.51, 54.21), (-2.13, 49.21)),  # The Isle of Man, and Jersey.
        (23030, (-3.01, 40.01), (-16.01, 28.01)),  # Madrid, and the Canaries.
        (29903, (-8.01, 53.01), (-2.01, 53.01)),  # Ireland, and England.
    ],
)
def test_a_place_outside_the_area_of_its_datums_shift_warns(folder, crs, inside, outside, form):
    if form == "degrees":
        crs = CRS(crs).geodetic_crs.to_epsg()

    def warnings(*places):
        points = projected(shapely.points(places), crs)
        if form == "layer":
            write_layer(folder.path / "a.shp", points, {"id": list("AB"[: len(places)])}, f"EPSG:{crs}")
            scenario = folder.load('farms = "a.shp"')
        else:
            headers = ["id", "lon", "lat"] if form == "degrees" else ["id", "x", "y"]
            rows = [[f"F{number}", point.x, point.y] for number, point in enumerate(points)]
            scenario = folder.load(f'[farms]\nfile = "a.csv"\ncrs = {crs}', a=as_text([headers, *rows]))
        return [warning.message for warning in scenario.warnings if warning.code == "no-datum-shift"]

    assert warnings(inside) == []
    [message] = warnings(inside, outside)
    assert message.startswith("a.shp, row 2: Check" if form == "layer" else "a.csv, row 3: Check")
