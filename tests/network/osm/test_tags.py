"""What OpenStreetMap's tags and relations allow a car and a truck."""

from math import inf

import numpy as np
import pytest
from pytest import approx

import epiroute
from epiroute.network import quantities
from epiroute.network.prepare import load_network
from epiroute.scenario import RoadSource
from tests.maps import lon_lat, warned

START = (-500, 0)
END = (1500, 0)
DIRECT_KM = 2
ROUND_KM = 4


def two_ways(world, **tags):
    """A direct road with these tags, and a way round."""
    world.road(START, (0, 0))
    world.road((0, 0), (500, 0), (1000, 0), **tags)
    world.road((0, 0), (0, 1000), (1000, 1000), (1000, 0))
    world.road((1000, 0), END)


def who_passes(world, start=START, end=END):
    return [kind for kind in ("vet", "milk") if round(world.leg(start, end, kind).km) == DIRECT_KM]


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({}, ["vet", "milk"]),
        ({"highway": "footway"}, []),
        ({"highway": "track"}, []),
        ({"access": "destination"}, []),
        ({"access": "no", "hgv": "yes"}, ["milk"]),
        ({"access": "private", "motor_vehicle": "yes"}, ["vet", "milk"]),
        ({"motor_vehicle": "agricultural;forestry"}, []),
        ({"oneway": "yes"}, ["vet", "milk"]),
        ({"oneway": "-1"}, []),
        ({"maxweight": "40"}, ["vet", "milk"]),
        ({"maxweight": "7,5"}, ["vet"]),
        ({"maxheight": "12'3\""}, ["vet"]),
        ({"maxweight": "7.5", "maxweight__conditional": "none @ destination"}, ["vet"]),
        ({"access": "Private"}, []),
        ({"access": "residential"}, []),
        ({"access__motor_vehicle": "destination"}, []),
        ({"access__N3": "destination"}, ["vet"]),
        ({"goods": "no"}, ["vet"]),
        ({"goods": "no", "hgv": "yes"}, ["vet", "milk"]),
        ({"goods": "yes", "access": "no"}, []),
        ({"smoothness": "impassable"}, []),
        ({"maxgcweightrating__hgv": "7.5"}, ["vet"]),
        ({"maxweight__unladen": "4"}, ["vet"]),
        ({"maxweight__backward": "7.5"}, ["vet", "milk"]),
        ({"access__conditional": "no @ (maxweight > 3.5)"}, ["vet"]),
        ({"hgv__forward__conditional": "no @ (weight>7.5)"}, ["vet"]),
        ({"hgv__backward__conditional": "no @ (weight>7.5)"}, ["vet", "milk"]),
        ({"hgv__conditional": "no @ (weight>40)"}, ["vet", "milk"]),
        ({"hgv": "no", "hgv__conditional": "yes @ delivery"}, ["vet"]),
        ({"maxwidth": "3"}, ["vet", "milk"]),
        ({"maxwidth": "6’6”"}, ["vet"]),
        ({"maxwidth": "1.5"}, []),
    ],
)
def test_who_may_drive_through(world, tags, passes):
    two_ways(world, **tags)
    assert who_passes(world) == passes


@pytest.mark.parametrize("tags", [{"oneway": "yes"}, {"junction": "roundabout"}, {"highway": "motorway"}])
def test_one_way_roads_are_not_driven_backward(world, tags):
    two_ways(world, **tags)
    assert (who_passes(world), who_passes(world, END, START)) == (["vet", "milk"], [])


@pytest.mark.parametrize(
    "tags",
    [
        {"motor_vehicle": "agricultural;forestry"},
        {"maxweight": "7.5", "maxweight__conditional": "none @ destination"},
        {"maxweight": "7.5", "maxweight__hgv__conditional": "none @ destination"},
        {"hgv": "no", "hgv__conditional": "yes @ delivery"},
        {"hgv__conditional": "no @ (weight>7.5); yes @ destination"},
        {"maxwidth": "2", "maxwidth__conditional": "none @ destination"},
        {"width": "2"},
    ],
)
def test_a_tanker_may_call_on_a_road_that_it_may_not_pass_through(world, tags):
    two_ways(world, **tags)
    assert world.leg(START, (400, 0), "milk").km == approx(0.9, abs=0.003)


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"barrier": "cattle_grid"}, ["vet", "milk"]),
        ({"barrier": "gate"}, ["vet", "milk"]),
        ({"barrier": "gate", "access": "private"}, []),
        ({"barrier": "bollard"}, []),
        ({"barrier": "height_restrictor", "maxheight": "2.2"}, ["vet"]),
        ({"barrier": "lift_gate,lights"}, ["vet", "milk"]),
        ({"barrier": "kissing_gate;gate"}, ["vet", "milk"]),
        ({"barrier": "gate;bollard"}, []),
        ({"barrier": "cycle_barrier", "access": "yes"}, []),
        ({"barrier": "block", "motor_vehicle": "yes"}, ["vet", "milk"]),
        ({"barrier": "gate", "access": "permissive", "locked": "yes"}, []),
        ({"maxwidth": "2.1"}, ["vet"]),
    ],
)
def test_barriers(world, tags, passes):
    two_ways(world)
    world.node((500, 0), **tags)
    assert who_passes(world) == passes


def test_a_private_gate_lets_callers_in_and_a_bollard_does_not(world):
    world.road((0, 0), (2000, 0), (2500, 0))
    world.node((2000, 0), barrier="gate", access="private")
    assert world.leg((0, 0), (2400, 0)).drive_hours == approx(2.4 / 40, abs=0.001)
    world.node((2000, 0), barrier="bollard", access="no")
    world.road((2500, 0), (4000, 0))
    with pytest.raises(epiroute.InputError, match="cannot be reached"):
        world.leg((0, 0), (2400, 0))


@pytest.mark.parametrize(
    ("read", "text", "value"),
    [
        (quantities.speed_kmh, "70|100", 70),
        (quantities.speed_kmh, "50;80", 50),
        (quantities.speed_kmh, "30 mph", 48.28),
        (quantities.speed_kmh, "DE:rural", inf),
        (quantities.speed_kmh, "walk", 6),
        (quantities.speed_kmh, "none", inf),
        (quantities.speed_kmh, "0", None),
        (quantities.length_m, "3,5", 3.5),
        (quantities.length_m, "12'6\"", 3.81),
        (quantities.length_m, "default", inf),
        (quantities.weight_t, "7,5", 7.5),
        (quantities.weight_t, "7500 kg", 7.5),
        (quantities.weight_t, "5 st", 4.54),
        (quantities.weight_t, "5 tons", 4.54),
    ],
)
def test_values_and_units(read, text, value):
    assert read(text) == approx(value, abs=0.005)


@pytest.mark.parametrize(
    ("tags", "settings", "car_kmh", "truck_kmh"),
    [
        ({"maxspeed": "100"}, {}, 40, 40),
        ({"maxspeed": "20 mph"}, {}, 32.19, 32.19),
        ({"highway": "trunk"}, {}, 90, 80),
        ({"highway": "trunk", "maxspeed__hgv": "60"}, {}, 90, 60),
        ({"highway": "trunk", "maxspeed__hgv__conditional": "60 @ weight>7.5"}, {}, 90, 60),
        ({}, {"speeds": {"unclassified": 55}, "truck": {"max_kmh": 45}}, 55, 45),
    ],
)
def test_a_limit_only_lowers_the_class_speed(world, tags, settings, car_kmh, truck_kmh):
    world.road((0, 0), (20_000, 0), **tags)
    legs = [world.leg((0, 0), (20_000, 0), kind, **settings) for kind in ("vet", "milk")]
    assert [leg.km / leg.drive_hours for leg in legs] == approx([car_kmh, truck_kmh], abs=0.1)


def test_unread_values_get_one_summary(world):
    world.road((0, 0), (1000, 0), maxspeed="fast")
    world.road((1000, 0), (2000, 0), maxweight="heavy")
    (message,) = warned(world.plan(), "unread-tags")
    assert "maxspeed=fast" in message
    assert "maxweight=heavy" in message


def test_a_ferry_in_pieces_takes_its_duration_once_and_a_foot_ferry_is_closed(world):
    world.road((-2000, 0), (0, 0))
    world.road((3000, 0), (5000, 0))
    world.road((0, 0), (3000, 0), route="ferry", foot="yes", duration="00:05")
    with pytest.raises(epiroute.InputError, match="cannot be reached"):
        world.leg((-2000, 0), (5000, 0))
    for piece in [((0, 0), (500, 900)), ((500, 900), (2000, 900)), ((2000, 900), (3000, 0))]:
        world.road(*piece, route="ferry", motor_vehicle="yes", duration="01:00")
    assert world.leg((-2000, 0), (5000, 0)).drive_hours == approx(1.1, abs=0.001)


def test_the_only_way_in_for_trucks_is_no_short_cut_for_cars(world):
    world.grid(4, 1000)
    world.road((3000, 0), (4000, 750), (5000, 0), hgv="no")
    world.road((3000, 0), (5000, 0), highway="track")
    world.road((5000, 0), (16_000, 0))
    legs = [world.leg((2000, 0), (6000, 0), kind).km for kind in ("vet", "milk")]
    assert legs == approx([4.5, 4], abs=0.003)


def test_a_track_beside_a_public_part_of_a_district_s_only_link_is_no_short_cut(world):
    world.grid(4, 1000)
    world.road((3000, 0), (3100, 0), highway="service")
    world.road((3100, 0), (4100, 750), (5100, 0))
    world.road((3100, 0), (5100, 0), highway="track")
    world.road((5100, 0), (5200, 0), highway="service")
    world.road((5200, 0), (16_000, 0))
    assert world.leg((2000, 0), (6000, 0)).km == approx(4.5, abs=0.003)


def junction(world):
    """Return the south, north and east arms of a junction; the last two also meet further on."""
    world.road((0, 1000), (1000, 1000), (1000, 0))
    world.road((0, 1000), (0, 1100))
    return world.road((0, -1000), (0, 0)), world.road((0, 0), (0, 1000)), world.road((0, 0), (1000, 0))


@pytest.mark.parametrize(
    ("tags", "car_km", "truck_km"),
    [
        ({"restriction": "only_right_turn"}, 4, 4),
        ({"restriction": "only_right_turn", "except_": "hgv"}, 4, 2),
        ({"restriction__hgv": "only_right_turn"}, 2, 4),
        ({"restriction__conditional": "only_right_turn @ (weight>7.5)"}, 2, 4),
    ],
)
def test_turn_restrictions_bind_the_vehicles_that_they_name(world, tags, car_km, truck_km):
    south, _, east = junction(world)
    world.restriction(south, (0, 0), east, **tags)
    assert [round(world.leg((0, -1000), (0, 1000), kind).km) for kind in ("vet", "milk")] == [
        car_km,
        truck_km,
    ]


def test_a_broken_restriction_is_counted_and_seals_nothing(world):
    south, _, _ = junction(world)
    world.restriction(south, (0, 0), 999, restriction="only_right_turn")
    assert round(world.leg((0, -1000), (0, 1000)).km) == 2
    assert "1 turn restriction" in warned(world.plan(), "broken-turn-restrictions")[0]


def test_two_bans_over_one_crossbar_leave_it_open(world):
    up = [world.road((0, y), (0, y + 1000), oneway="yes") for y in (-1000, 0)]
    down = [world.road((20, y), (20, y - 1000), oneway="yes") for y in (1000, 0)]
    crossbar = world.road((0, 0), (20, 0))
    for ends in [
        ((0, 1000), (20, 1000)),
        ((20, -1000), (0, -1000)),
        ((-3000, 0), (0, 0)),
        ((20, 0), (3020, 0)),
    ]:
        world.road(*ends)
    world.restriction(up[0], [crossbar], down[1], restriction="no_u_turn")
    world.restriction(down[0], [crossbar], up[1], restriction="no_u_turn")
    assert world.leg((0, -500), (20, -500)).km == approx(3.02, abs=0.003)
    assert world.leg((20, 500), (0, 500)).km == approx(3.02, abs=0.003)
    assert world.leg((0, -500), (1020, 0)).km == approx(1.52, abs=0.003)
    assert world.leg((-1000, 0), (20, -500)).km == approx(1.52, abs=0.003)


def test_a_way_is_cut_at_a_missing_node(world):
    two_ways(world)
    missing = f'<node id="{world.node((500, 0))}"'
    osm = [line for line in world.osm() if not line.startswith(missing)]
    assert round(world.leg(START, END, osm=osm).km) == ROUND_KM


def test_an_unsorted_file_is_read(world):
    two_ways(world)
    assert round(world.leg(START, END, osm=world.osm()[::-1]).km) == DIRECT_KM


def test_a_truncated_file_is_a_clear_error(world):
    two_ways(world)
    path = world.write()
    roads = world.folder / "roads.osm"
    roads.write_bytes(roads.read_bytes()[:300])
    with pytest.raises(epiroute.InputError, match=r"roads\.osm: Download or export the map again"):
        epiroute.find_route(epiroute.load_scenario(path), lon_lat(START), lon_lat(END))


def test_every_public_map_loads(shared):
    maps = sorted((shared / "data" / "maps").iterdir())
    assert len(maps) >= 7
    for path in maps:
        network = load_network(RoadSource(path))
        assert np.isfinite(network.lines.milepost).all()
        assert network.length_m.sum() > 10_000
