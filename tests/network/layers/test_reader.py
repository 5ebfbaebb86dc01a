"""Roads from a GIS layer. Positions are metres from a point on the British grid."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pyogrio
import pytest
import shapely
from pyproj import Transformer

import epiroute
from epiroute.errors import InputError
from epiroute.exercises import write_drill
from epiroute.network.graph.lines import first_of_each
from epiroute.network.layers.junctions import join_lines, piece_of_line
from epiroute.network.layers.reader import read_line_layer
from epiroute.network.marking import closed_stretches
from epiroute.network.prepare import load_network
from epiroute.progress import silent
from epiroute.scenario import RoadSource, validate_settings
from epiroute.scenario.model.road_orders import Closure
from epiroute.transports.reports.check_report import check_report
from tests.scenario.folders import Folder, write_layer

ORIGIN = np.array([400_000, 300_000])
STREET = [(0, 0), (2000, 0)]
ROUND = [(0, 0), (0, 500), (2000, 500), (2000, 0)]


def lon_lat(x, y):
    return Transformer.from_crs(27700, 4326, always_xy=True).transform(*(ORIGIN + np.array([x, y])))


@pytest.fixture
def on_layer(tmp_path):
    def load(lines, toml="", farms="id,x,y\n", **columns):
        shapes = [
            shapely.from_wkt(line) if isinstance(line, str) else shapely.LineString(line) for line in lines
        ]
        write_layer(
            tmp_path / "r.gpkg", shapely.transform(shapes, lambda xy: xy + ORIGIN), columns, "EPSG:27700"
        )
        toml = f'crs = "EPSG:27700"\n[roads]\nfile = "r.gpkg"\n{toml}'
        return Folder(tmp_path).load(toml, farms=farms, sites="id,kind,x,y\n")

    return load


def km(scenario, start, end, kind="vet"):
    return round(epiroute.find_route(scenario, lon_lat(*start), lon_lat(*end), kind=kind).km, 1)


def warnings(scenario):
    return {warning.code: warning.message for warning in read_line_layer(scenario.roads, silent).warnings}


@pytest.mark.parametrize("gap_m", [0, 0.01, -0.01, 0.4])
def test_a_small_gap_at_a_tee_is_joined(on_layer, gap_m):
    scenario = on_layer([STREET, [(700, gap_m), (700, 1500)], [(1500, -1500), (1500, -gap_m)]])
    assert km(scenario, (700, 1500), (1500, -1500)) == 3.8
    assert "loose-roads" not in warnings(scenario)


def test_a_wider_gap_is_reported_and_joins_with_the_setting(on_layer):
    lines = [STREET, [(2002, 0), (3500, 0)]]
    assert "1 piece of road, 1.5 km of 3.5" in warnings(on_layer(lines))["loose-roads"]
    assert km(on_layer(lines, "join_m = 3"), (0, 0), (3500, 0)) == 3.5


@pytest.mark.parametrize(
    ("vertex", "bridge", "joined"), [([], "no", False), ([(900, 0)], "no", True), ([(900, 0)], "yes", False)]
)
def test_lines_that_cross_join_only_at_a_vertex_on_one_level(on_layer, vertex, bridge, joined):
    scenario = on_layer(
        [[(0, 0), *vertex, (2000, 0)], [(900, -900), *vertex, (900, 900)]], bridge=["no", bridge]
    )
    assert ("loose-roads" not in warnings(scenario)) == joined


def test_a_line_that_curls_back_joins_itself(on_layer):
    scenario = on_layer([[(0, 0), (2000, 0), (2000, 900), (500, 900), (500, 0.01)]])
    assert km(scenario, (0, 0), (500, 400)) == 0.9


def test_multi_part_lines_are_read_and_other_shapes_named(on_layer):
    scenario = on_layer(["MULTILINESTRING ((0 0, 900 0), (900 0, 900 900))", "POINT (5 5)"])
    assert km(scenario, (0, 0), (900, 900)) == 1.8
    assert "row 2: If this is a road, draw it as a line" in warnings(scenario)["not-a-line"]


@pytest.mark.parametrize(
    ("cells", "toml", "there", "back"),
    [
        (["yes", "no"], "", 2, 3),
        (["-1", ""], "", 3, 2),
        (["F", "B"], "", 2, 3),
        (["T", "B"], "", 3, 2),
        (["T", "F"], 'values.oneway = { T = "yes", F = "no" }', 2, 3),
        (["X", "N"], 'values.oneway = { X = "closed" }', 3, 3),
    ],
)
def test_one_way_roads(on_layer, cells, toml, there, back):
    scenario = on_layer([STREET, ROUND], toml, oneway=cells)
    assert (km(scenario, *STREET), km(scenario, *STREET[::-1])) == (there, back)


@pytest.mark.parametrize("cells", [["T", "F"], ["FT", "N"], ["2", "0"]])
def test_a_doubtful_direction_is_refused(on_layer, cells):
    with pytest.raises(InputError, match=r"set values\.oneway = .* under \[roads\]"):
        warnings(on_layer([STREET, ROUND], oneway=cells))


@pytest.mark.parametrize(("meaning", "expected_km"), [("main", 4), ("restricted", 5), ("closed", 5)])
def test_the_layers_own_classes(on_layer, meaning, expected_km):
    lines = [STREET, ROUND, [(-1000, 0), (0, 0)], [(2000, 0), (3000, 0)]]
    scenario = on_layer(lines, f'columns.highway = "KIND"\nvalues.highway.7 = "{meaning}"', KIND=[7, 1, 1, 1])
    assert km(scenario, (-1000, 0), (3000, 0)) == expected_km


def test_unknown_classes_are_closed_aloud_and_refused_when_they_are_most(on_layer):
    assert (
        "(towpath) count as closed"
        in warnings(on_layer([STREET, ROUND], highway=["towpath", "primary"]))["unknown-road-class"]
    )
    with pytest.raises(InputError, match="Feldweg"):
        warnings(on_layer([STREET, ROUND], highway=["Feldweg", "Landstraße"]))


def test_a_misspelt_meaning_does_not_open_a_road(on_layer):
    with pytest.raises(InputError, match='"clsoed" is not a class of road'):
        warnings(on_layer([STREET], 'values.highway.7 = "clsoed"', highway=[7]))


def test_speeds_and_limits(on_layer):
    scenario = on_layer(
        [STREET, ROUND], speed_kmh=[100.0, np.nan], highway=["residential"] * 2, maxweight=["7.5", ""]
    )
    assert epiroute.find_route(scenario, lon_lat(0, 0), lon_lat(2000, 0)).drive_hours == pytest.approx(
        0.02, abs=1e-3
    )
    assert km(scenario, *STREET, kind="milk") == 3


@pytest.mark.parametrize(
    ("header", "measure"), [("maxwidth", "width_m"), ("maxlength", "length_m"), ("maxaxleloa", "axle_t")]
)
def test_a_limit_binds_a_truck_that_is_too_large(on_layer, header, measure):
    for toml, expected_km in (("", 3), (f"[truck]\n{measure} = 2", 2)):
        scenario = on_layer([STREET, ROUND], **{header: ["2.2", ""]})
        settings = validate_settings(tomllib.loads(f'costs.by = "distance"\n{toml}'))
        assert km(replace(scenario, settings=settings), *STREET, kind="milk") == expected_km


def test_a_table_is_no_road_map(tmp_path):
    with pytest.raises(InputError, match="holds no lines"):
        warnings(Folder(tmp_path).load('roads = "farms.csv"'))


def test_check_names_far_farms_and_loose_pieces(on_layer):
    farms = "id,x,y\nnear,400100,300010\nfar,400500,299400\noff,400500,295000\n"
    farms += "apart,405100,300000\nalso,400900,300010\n"
    text = check_report(
        on_layer([STREET, [(5000, 0), (6500, 0)]], farms=farms, name=["High St", "Isle Rd"]), silent
    ).text
    for said in (
        "cannot be served: off.",
        "from a road: far (600 m).",
        "the others: apart.",
        "1.5 km at",
        "Isle Rd",
    ):
        assert said in text


@pytest.mark.parametrize("seed", range(5))
def test_pieces_equal_a_full_scan_of_ends_against_lines(seed):
    rng = np.random.default_rng(seed)
    points = rng.uniform(0, 600, (60, 1, 2)) + rng.normal(0, 40, (60, 3, 2)).cumsum(axis=1)
    lines = shapely.linestrings(points)
    ends = shapely.multipoints(points[:, [0, -1]])
    touches = shapely.distance(ends[:, None], lines) <= 5
    reaches = np.linalg.matrix_power(touches | touches.T, 64)
    noded = join_lines(
        first_of_each([3] * 60), np.degrees(points.reshape(-1, 2) / 6_371_008.8), np.zeros(60, int), 5, False
    )
    piece = piece_of_line(noded)
    assert 1 < len(set(piece)) < 60
    assert ((piece[:, None] == piece) == reaches).all()


@pytest.mark.filterwarnings("ignore:Measured")
def test_junctions_are_those_that_the_wegenregister_numbers(shared):
    path = shared / "data/gis/wegenregister/Wegsegment.shp"
    start, end, shape = pyogrio.raw.read(
        path, columns=["B_WK_OIDN", "E_WK_OIDN", "MORF"], read_geometry=False
    )[3]
    ways = read_line_layer(RoadSource(path), silent)
    ours = np.r_[ways.node_id[ways.first_node[:-1]], ways.node_id[ways.first_node[1:] - 1]]
    theirs = np.r_[start[shape != 114], end[shape != 114]]
    assert len(set(zip(ours, theirs, strict=True))) == len(set(theirs)) == len(set(ours))


@pytest.mark.parametrize(
    "name", ["wegenregister/Wegsegment.shp", "nwb-wageningen-Roads.gml", "rutland-geofabrik-free.shp.zip"]
)
def test_a_drill_plans_on_each_published_layer(shared, tmp_path, name):
    write_drill(shared / "data/gis" / name, tmp_path, farms=20)
    scenario = epiroute.load_scenario(tmp_path)
    plan = epiroute.make_plan(scenario, workers=1, iterations=5)
    assert {schedule.kind for schedule in plan.schedules} == {"vet", "milk", "carcass"}
    assert not [entry for entry in plan.left_out if entry.failed]


def test_limits_are_in_the_units_of_their_headers(on_layer):
    toml = 'columns = { speed_kmh = "AvgMph", maxheight = "CLEAR_FT", maxweight = "Limit (lbs)" }'
    columns = {"AvgMph": [50, 50], "CLEAR_FT": ["12", "3 m"], "Limit (lbs)": ["24,000", "0"]}
    rules = read_line_layer(on_layer([STREET, ROUND], toml, **columns).roads, silent).rules
    assert [each.own_kmh for each in rules] == pytest.approx([80.47, 80.47], abs=0.01)
    assert [{name: maxima.to_enter[0] for name, maxima in each.limits} for each in rules] == [
        pytest.approx({"maxheight": 3.658, "maxweight": 10.886}, abs=0.01),
        {"maxheight": 3},
    ]


@pytest.mark.parametrize("north_m", [3000, 9000])
def test_check_and_route_say_the_same_of_a_farm_off_the_roads(on_layer, north_m):
    scenario = on_layer([STREET], farms=f"id,x,y\nA,400500,300010\nB,400510,{300_010 + north_m}\n")
    with pytest.raises(InputError) as raised:
        epiroute.find_route(scenario, "A", "B")
    report = check_report(scenario, silent)
    assert re.search(r"(is|has no road within) [\d,]+ m.*", str(raised.value))[0] in report.text
    assert "no-site-named" in [warning.code for warning in report.warnings]


@pytest.mark.parametrize(
    ("field", "value", "by_car", "by_truck"),
    [
        ("ford", "yes", 3, 3),
        ("ford", "T", 3, 3),
        ("ford", "1", 3, 3),
        ("ford", "no", 2, 2),
        ("surface", "Mud", 3, 3),
        ("surface", "asphalt", 2, 2),
        ("smoothness", "very horrible", 3, 3),
        ("smoothness", "impassable", 3, 3),
        ("tracktype", "grade5", 3, 3),
        ("hgv", "no", 2, 3),
        ("hgv", "unsuitable", 2, 3),
        ("hgv", "destination", 2, 3),
        ("hgv", "designated", 2, 2),
    ],
)
def test_the_fitness_of_a_road_means_what_its_tag_means(on_layer, field, value, by_car, by_truck):
    ends = [[(-500, 0), (0, 0)], [(2000, 0), (2500, 0)]]
    scenario = on_layer([STREET, ROUND, *ends], '[costs]\nby = "distance"', **{field: [value, "", "", ""]})
    assert [km(scenario, (-500, 0), (2500, 0), kind) - 1 for kind in ("vet", "milk")] == [by_car, by_truck]
    assert "unread-tags" not in warnings(scenario)


def test_a_poor_surface_is_slow_and_a_ford_is_told(on_layer):
    scenario = on_layer([STREET], highway=["secondary"], surface=["dirt"], ford=["yes"])
    leg = epiroute.find_route(scenario, lon_lat(100, 0), lon_lat(1300, 0))
    assert (leg.drive_hours, [each.kind for each in leg.hazards]) == (pytest.approx(0.1, abs=0.002), ["ford"])


def test_an_hgv_column_that_holds_something_else_is_reported(on_layer):
    assert 'hgv = ""' in warnings(on_layer([STREET], hgv=["1250"]))["unread-tags"]
    assert "unread-tags" not in warnings(on_layer([STREET], 'columns.hgv = ""', hgv=["1250"]))


@pytest.mark.parametrize(("bridge", "length_km"), [("no", 2.0), ("yes", 1.2)])
def test_a_link_crosses_no_motorway_of_the_layer(on_layer, bridge, length_km):
    lines = [STREET, ROUND, [(100, 50), (1900, 50)]]
    scenario = on_layer(lines, highway=["road", "road", "motorway"], bridge=["no", "no", bridge])
    assert km(scenario, (0, 0), (1100, 100)) == length_km


@pytest.mark.parametrize("ids", [["71", "72"], [71, 72], [71.0, 72.0], ["way/71", "w72"]])
def test_a_closure_by_way_uses_the_column_osm_id(on_layer, ids):
    network = load_network(on_layer([STREET, ROUND], osm_id=ids).roads)
    closed = closed_stretches(network, (Closure("Bridge", ways=(72,)),))
    assert (closed.end - closed.start).sum() == pytest.approx(3000, abs=5)


@pytest.mark.parametrize("way", [0, 1])
def test_with_no_such_column_it_closes_nothing(on_layer, way):
    network = load_network(on_layer([STREET, ROUND]).roads)
    with pytest.raises(InputError, match=r"It closes nothing.*osm_id"):
        closed_stretches(network, (Closure("Bridge", ways=(way,)),))
