"""The straight link between a stop and its road keeps clear of motorways, railways, rivers and canals."""

import numpy as np
import osmium
import pytest
import shapely
from pytest import approx

import epiroute
from epiroute.exercises.roadside import Roadside
from epiroute.network.access import CAR, access_for
from epiroute.network.links import clear_of_divides, crosses
from epiroute.network.osm.reader import read_osm
from epiroute.network.prepare import load_network
from epiroute.network.snapping import snap_to_nearest
from epiroute.progress import silent
from epiroute.transports.reports.check_report import check_report
from tests.maps import metres, stops, verified_plan, warned

FARM = (2000, 100)


def divide(world, *points, **tags):
    world.ways.append(([world.node(point) for point in points], tags))


def valley(world, lane=None, **tags):
    """The farm is 100 m from a road beyond the divide, and 300 m from the lane on its own side."""
    world.road((0, 0), (4000, 0), name="Low Road")
    world.road((0, 0), (0, 400), (100, 400))
    world.road((100, 400), (4000, 400), name="High Lane", **lane or {})
    divide(world, (500, 40), (4000, 40), **tags or {"waterway": "river"})


def crossings(leg):
    return [(each.stop, each.detail, each.km) for each in leg.hazards if each.kind == "link-crossing"]


@pytest.mark.parametrize(
    ("tags", "what"),
    [
        ({"highway": "motorway"}, "a motorway"),
        ({"highway": "motorway_link", "access": "no"}, "a motorway"),
        ({"railway": "rail", "bridge": "no"}, "a railway"),
        ({"railway": "light_rail"}, "a railway"),
        ({"railway": "narrow_gauge"}, "a railway"),
        ({"waterway": "river", "tunnel": "no"}, "a river"),
        ({"waterway": "tidal_channel"}, "a river"),
        ({"waterway": "canal", "disused": "yes"}, "a canal"),
    ],
)
def test_the_link_takes_a_further_road_or_says_what_it_crosses(world, tags, what):
    valley(world, **tags)
    leg = world.leg((0, 0), FARM)
    assert (leg.km, leg.hazards) == (approx(2.7, abs=0.003), ())
    leg = world.leg((0, 0), FARM, max_snap_m=250)
    assert crossings(leg) == [(leg.destination, what, approx(2.04, abs=0.003))]
    assert metres([(leg.hazards[0].lon, leg.hazards[0].lat)]) == [approx((2000, 40), abs=0.5)]


@pytest.mark.parametrize(
    "tags",
    [
        {"railway": "abandoned"},
        {"railway": "disused"},
        {"railway": "rail", "disused": "yes"},
        {"railway": "tram"},
        {"railway": "rail", "tunnel": "yes"},
        {"railway": "rail", "bridge": "viaduct"},
        {"highway": "motorway", "bridge": "yes"},
        {"waterway": "stream"},
        {"waterway": "river", "tunnel": "culvert"},
        {"waterway": "canal", "bridge": "aqueduct"},
    ],
)
def test_what_can_be_passed_is_no_divide(world, tags):
    valley(world, **tags)
    leg = world.leg((0, 0), FARM)
    assert (leg.km, leg.hazards) == (approx(2.1, abs=0.003), ())


def test_a_road_that_bridges_the_river_is_joined_on_the_farms_own_bank(world):
    world.road((0, -1000), (0, 1000))
    divide(world, (-500, -500), (500, 500), waterway="river")
    leg = world.leg((0, -1000), (200, 100))
    east, north = metres(leg.line())[-2]
    assert (east, leg.hazards) == (approx(0, abs=0.5), ())
    assert -31 < north < -19


@pytest.mark.parametrize("north_m", [40, 43])
def test_a_stop_on_the_motorway_itself_needs_no_check(world, north_m):
    valley(world, highway="motorway")
    divide(world, (500, 20), (4000, 20), highway="motorway")
    leg = world.leg((2000, north_m), (0, 0))
    assert (leg.km, leg.hazards) == (approx(2.04, abs=0.005), ())


@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_rounds_hauls_and_single_routes_join_the_same_road(world, assign):
    valley(world)
    divide(world, (500, 60), (4000, 60), railway="rail")
    for name, kind in (("V", "vet"), ("D", "dairy")):
        world.site(name, (0, 0), kind)
    world.farm("F", FARM, dairy="D", milk_l=900, vet="V")
    plan = world.plan(vets={"assign": assign})
    assert stops(plan) == [["F"], ["F"]]
    assert [leg.km for _, trip in plan.trips() for leg in trip.legs] == [approx(2.7, abs=0.003)] * 4
    assert warned(plan, "link-crossing") == []

    world.site("P", (0, 0), "rendering")
    world.case(FARM, rendering="P")
    hauls = [trip for each, trip in world.plan().trips() if each.kind == "carcass"]
    assert [trip.km for trip in hauls] == [approx(2.7, abs=0.003)]


def test_a_plan_and_check_warn_once_for_each_stop(world):
    valley(world)
    divide(world, (500, 60), (4000, 60), railway="rail")
    world.site("V", (0, 0))
    world.site("D", (3000, 50), "dairy")
    world.farm("F", FARM, vet="V", dairy="D", milk_l=900)
    scenario = world.scenario(max_snap_m=250)
    plan = verified_plan(scenario)
    (milk,) = (trip for each, trip in plan.trips() if each.kind == "milk")
    assert crossings(milk.legs[0]) == [("D", "a river", 0.01), ("F", "a railway and a river", 1.11)]
    of_farm, of_dairy = (each for each in plan.warnings if each.code == "link-crossing")
    assert (of_farm.farms, of_dairy.farms) == (("F",), ())
    assert of_farm.message.startswith("Ask for the way in to F.")
    assert "between Low Road and F crosses a railway and a river" in of_farm.message
    assert "D (a river), F (a railway and a river)" in str(check_report(scenario, silent))
    assert "their road: D (a river)." in str(check_report(world.scenario(), silent))


@pytest.mark.parametrize(("north_m", "warnings"), [(480, 0), (600, 1)])
def test_a_truck_keeps_within_100_m_of_the_cars_road_and_is_never_left_out(world, north_m, warnings):
    valley(world, lane={"maxweight": "3.5"})
    world.road((0, 400), (0, north_m), (4000, north_m))
    world.site("D", (0, 0), "dairy")
    world.farm("F", FARM, dairy="D", milk_l=900)
    plan = world.plan()
    assert (stops(plan), len(warned(plan, "link-crossing"))) == ([["F"]], warnings)


def test_a_road_that_cannot_be_reached_is_no_way_round(world):
    world.road((0, 0), (4000, 0))
    world.road((0, 400), (4000, 400))
    divide(world, (0, 40), (4000, 40), waterway="river")
    world.site("V", (0, 0))
    world.farm("F", FARM, vet="V")
    plan = world.plan()
    assert (stops(plan), len(warned(plan, "link-crossing"))) == ([["F"]], 1)


def test_a_drill_puts_no_farm_across_the_river(world):
    world.road((0, 0), (4000, 0))
    divide(world, (-100, 10), (4100, 10), waterway="river")
    yards = Roadside(load_network(world.scenario().roads), "map").farmyards(np.random.default_rng(1), 50)
    assert max(north for _, north in metres(yards)) < 10


def test_a_river_is_cut_where_the_map_lacks_a_node_and_that_is_no_warning(world):
    valley(world, waterway="stream")
    divide(world, (500, 50), (1000, 50), (2000, 51), (3000, 50), (4000, 50), waterway="river")
    lacking = f'<node id="{world.nodes[2000, 51]}"'
    scenario = epiroute.load_scenario(world.write([each for each in world.osm() if lacking not in each]))
    network = load_network(scenario.roads)
    assert (network.landmarks.divides.lines.lengths_m().sum(), network.warnings) == (approx(1500, abs=1), ())


def test_rivers_are_read_from_ways_that_carry_their_positions(world):
    valley(world)
    path = world.write().with_name("located.osm.pbf")
    with osmium.SimpleWriter(osmium.io.File(str(path), "pbf,locations_on_ways=true")) as writer:
        for each in osmium.FileProcessor(path.with_name("roads.osm")).with_locations():
            if each.is_way():
                writer.add_way(each)
    assert read_osm(path, silent).landmarks.divides.lines.lengths_m().sum() == approx(3500, abs=1)


@pytest.mark.parametrize(
    ("name", "farms"), [("rutland", {"F083"}), ("isle-of-man", {"F221", "F287", "F613"})]
)
def test_real_farms_beside_rivers_are_joined_on_their_own_bank(shared, name, farms):
    scenario = epiroute.load_scenario(shared / "scenarios" / name / "scenario.toml")
    network = load_network(scenario.roads)
    lines = network.landmarks.divides.lines
    divides = shapely.MultiLineString([lines.lon_lat_of(line) for line in range(len(lines.first_point) - 1)])
    ids = np.array([farm.id for farm in scenario.farms])
    positions = np.array([farm.position for farm in scenario.farms])
    access = access_for(network, CAR)
    nearest = snap_to_nearest(access, positions, 1000)
    assert farms <= set(ids[crosses(network, positions, nearest)])
    clear = clear_of_divides(access, positions, nearest, 1000)
    links = shapely.linestrings(
        np.stack([positions, np.transpose(network.lines.position(clear.milepost))], 1)
    )
    assert not ids[shapely.crosses(links, divides) & (clear.distance_m > 5)].tolist()
