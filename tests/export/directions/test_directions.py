from itertools import pairwise
from statistics import median

import numpy as np
import pytest

import epiroute
from epiroute.export.directions import Atlas, leg_steps
from epiroute.export.directions.matching import OFF_ROAD, match_line
from epiroute.network.prepare import load_network
from tests.export.country import lon_lat, write_map, write_table


def road(points, highway="unclassified", **tags):
    return points, {"highway": highway, **tags}


@pytest.fixture
def told(tmp_path):
    """Return the directions between two points of a map, all in metres east and north."""

    def tell(ways, start, end):
        write_map(tmp_path / "roads.osm", ways)
        write_table(tmp_path / "farms.csv", [(end, {"id": "F"})])
        write_table(tmp_path / "sites.csv", [(start, {"id": "V", "kind": "vet"})])
        (tmp_path / "scenario.toml").write_text(
            'roads = "roads.osm"\nfarms = "farms.csv"\nsites = "sites.csv"'
        )
        scenario = epiroute.load_scenario(tmp_path / "scenario.toml")
        leg = epiroute.find_route(scenario, lon_lat(*start), lon_lat(*end))
        return [step.text for step in leg_steps(Atlas(load_network(scenario.roads)), leg, "F")]

    return tell


def test_side_roads_bends_and_new_names_need_no_step(told):
    ways = [
        road([(0, 0), (500, 0), (1000, 0)], "secondary", name="High Street", ref="B1"),
        road([(1000, 0), (1500, 0), (1500, 900)], "secondary", name="Mill Road", ref="B1"),
        road([(500, 0), (500, 300)], name="Side Lane"),
        road([(1500, 0), (1800, 0)], "track"),
    ]
    assert told(ways, (100, 0), (1520, 800)) == [
        "Head east along High Street (B1)",
        "Arrive at F, on the right",
    ]


@pytest.mark.parametrize(("north", "side"), [(500, "left"), (-500, "right")])
def test_a_t_junction_is_named_with_its_side(told, north, side):
    ways = [
        road([(0, 0), (600, 0)], name="Stem"),
        road([(600, 900), (600, 0), (600, -900)], "primary", ref="A1"),
    ]
    assert told(ways, (100, 30), (600, north)) == [
        "Turn left (east) onto Stem",
        f"At the T-junction turn {side} onto the A1",
        "Arrive at F",
    ]


def test_a_road_that_turns_at_a_junction_is_told_though_it_keeps_its_name(told):
    ways = [road([(0, 0), (600, 0), (600, 700)], name="Elbow"), road([(600, 0), (1200, 0)], name="Other")]
    assert told(ways, (100, 0), (600, 500))[1] == "Turn left to stay on Elbow"
    assert told(ways, (100, 0), (1000, 0))[1] == "Go straight on onto Other"


def test_a_fork_is_told(told):
    ways = [
        road([(0, 0), (600, 0)]),
        road([(600, 0), (1200, 150)], name="Up"),
        road([(600, 0), (1200, -150)]),
    ]
    assert told(ways, (100, 0), (1200, 150))[1] == "Keep left onto Up"
    assert told(ways, (100, 0), (1200, -150))[1] == "Keep right onto an unnamed road"


def test_crossing_a_greater_road_is_told(told):
    ways = [
        road([(0, 0), (600, 0), (1200, 0)], name="Lane"),
        road([(600, 500), (600, 0), (600, -500)], "primary", ref="A1"),
    ]
    assert told(ways, (100, 0), (1100, 0))[1] == "At the crossroads go straight over the A1 to stay on Lane"


def test_a_staggered_crossing_is_one_step(told):
    ways = [
        road([(0, 0), (600, 0)], name="West"),
        road([(600, 25), (1200, 25)], name="East"),
        road([(600, 500), (600, 25), (600, 0), (600, -500)], name="Across"),
    ]
    assert told(ways, (100, 0), (1100, 25))[1:-1] == [
        "At the T-junction turn left, then at once turn right onto East"
    ]


def roundabout(*arms, clockwise=False):
    """Arms lead west, south, east and north. A drive leaves between the first two."""
    ring = [(-30, 0), (-21, -21), (0, -30), (21, -21), (30, 0), (21, 21), (0, 30), (-21, 21), (-30, 0)]
    spokes = [
        road([(x, y), (30 * x, 30 * y)], "secondary", **tags)
        for (x, y), tags in zip(ring[:8:2], arms, strict=True)
    ]
    drive = road([(-21, -21), (-200, -200)], "service")
    return [road(ring[::-1] if clockwise else ring, "secondary", junction="roundabout"), drive, *spokes]


@pytest.mark.parametrize(("clockwise", "exit"), [(False, "3rd"), (True, "1st")])
def test_a_roundabouts_exits_are_counted_without_drives(told, clockwise, exit):
    ways = roundabout(*({"name": name} for name in "WSEN"), clockwise=clockwise)
    assert told(ways, (-800, 0), (0, 800))[1:-1] == [f"At the roundabout take the {exit} exit onto N"]


def test_a_road_into_a_roundabout_is_no_exit(told):
    ways = roundabout({"name": "W"}, {"oneway": "-1"}, {"name": "E"}, {})
    assert told(ways, (-800, 0), (800, 0))[1] == "At the roundabout take the 1st exit onto E"


def test_a_numbered_road_is_followed_over_a_roundabout_only_if_it_goes_straight_on(told):
    through = told(roundabout({"ref": "B1"}, {}, {"ref": "B1"}, {}), (-800, 0), (800, 0))
    assert through == ["Head east along the B1. Follow it over 1 roundabout", "Arrive at F"]
    turning = told(roundabout({"ref": "B1"}, {"ref": "B1"}, {}, {}), (-800, 0), (0, -800))
    assert turning[1] == "At the roundabout take the 1st exit to stay on the B1"


def test_a_slip_road_is_told_with_the_road_that_it_joins(told):
    ways = [
        road([(0, 0), (600, 0), (2000, 0)], "trunk", ref="A1"),
        road([(600, 0), (900, -60), (1180, -300), (1200, -400)], "trunk_link", oneway="yes"),
        road([(1200, -1500), (0, 0)]),
        road([(2000, 0), (1200, -100), (1200, -400), (1200, -1500)], "primary", ref="A2", oneway="yes"),
    ]
    assert told(ways, (100, 0), (1200, -1400))[1:-1] == ["Keep right onto the slip road, and join the A2"]


def test_a_slip_road_that_ends_at_a_junction_is_told_with_the_number_on_its_signs(told):
    ways = [
        road([(0, 0), (600, 0), (2000, 0)], "trunk", ref="A1"),
        road([(600, 0), (900, -60), (1200, -400)], "trunk_link", oneway="yes"),
        road([(2000, 0), (1600, -100), (1200, -400), (800, -700)], "primary", ref="A2"),
    ]
    assert told(ways, (100, 0), (1000, -550))[1:-1] == [
        "Keep right onto the slip road towards the A2",
        "At the T-junction turn right onto the A2",
    ]


def test_a_ferry_is_told(told):
    ferry = [(500, 0), (1500, 0)], {"route": "ferry", "motor_vehicle": "yes", "name": "Swan"}
    ways = [road([(0, 0), (500, 0)], name="Quay"), ferry, road([(1500, 0), (2000, 0)], name="Hard")]
    assert told(ways, (100, 0), (1900, 0))[1:-1] == [
        "Go straight on onto the ferry Swan",
        "Go straight on onto Hard",
    ]


def test_a_short_drive_needs_no_step_and_a_long_way_off_the_road_is_told(told):
    ways = [road([(0, 0), (600, 0), (900, 0)], name="Lane"), road([(600, 0), (600, 40)], "service")]
    assert told(ways, (100, -300), (600, 40)) == [
        "Make for the road, which lies to the north",
        "Turn right (east) onto Lane",
        "Arrive at F, on the left",
    ]
    assert told(ways, (600, 40), (100, -300)) == [
        "Turn right (west) onto Lane",
        "Arrive at F, on the left, 300 m off the road",
    ]


def test_two_stops_at_one_place_need_no_directions(told):
    assert told([road([(0, 0), (600, 0)])], (100, 20), (100, 20)) == ["Arrive at F, which is here too"]


def test_real_legs_of_20_km_lie_on_the_map_and_take_a_dozen_or_two_steps(shared):
    scenario = epiroute.load_scenario(shared / "scenarios/rutland/scenario.toml")
    atlas = Atlas(load_network(scenario.roads))
    counts = []
    for pair in np.random.default_rng(0).choice([farm.id for farm in scenario.farms], (40, 2)).tolist():
        leg = epiroute.find_route(scenario, *pair)
        assert OFF_ROAD not in match_line(atlas.network, leg.line()).directed_edge[1:-1]
        steps = leg_steps(atlas, leg, "F")
        for step, following in pairwise(steps[:-1]):  # Only a short drive may go untold.
            assert step.km + step.length_km == pytest.approx(following.km, abs=0.061)
        if 15 < leg.km < 25:
            counts.append(len(steps))
    assert len(counts) > 8 and 6 <= median(counts) <= 18 and max(counts) <= 26
