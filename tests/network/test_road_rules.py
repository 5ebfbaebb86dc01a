"""Limits of width, length and axle load bind each vehicle by its own measures."""

import pytest

import epiroute
from epiroute.network.access import Profile, access_for
from epiroute.network.obstacles import Obstacles
from epiroute.network.prepare import load_network
from epiroute.scenario.model.vehicle import Size
from tests.network.osm.test_tags import DIRECT_KM, END, START, two_ways

TRUCK = {"width_m": 2.55, "length_m": 16.5, "axle_t": 11.5}


def truck_passes(world, **measures):
    return round(world.leg(START, END, "milk", truck=measures).km) == DIRECT_KM


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"maxlength": "16.5", "maxwidth": "2.55", "maxaxleload": "11.5"}, True),
        ({"maxlength": "12"}, False),
        ({"maxlength__hgv": "40 ft"}, False),
        ({"maxlength__backward": "12"}, True),
        ({"hgv__conditional": "no @ (length>12)"}, False),
        ({"maxwidth": "2.5"}, False),
        ({"maxwidth__physical": "2.4"}, False),
        ({"maxwidth__hgv": "2.2"}, False),
        ({"maxaxleload": "8"}, False),
        ({"maxaxleload__hgv": "10000 kg"}, False),
    ],
)
def test_a_limit_binds_a_truck_that_is_too_large(world, tags, passes):
    two_ways(world, **tags)
    assert truck_passes(world, **TRUCK) == passes
    assert truck_passes(world, width_m=2, length_m=7, axle_t=5)


@pytest.mark.parametrize("on_node", [False, True])
def test_a_truck_that_is_known_to_fit_may_use_a_narrow_road(world, on_node):
    two_ways(world, **{} if on_node else {"maxwidth": "2.3"})
    world.node((500, 0), **{"maxwidth": "2.3"} if on_node else {})
    assert [truck_passes(world, **given) for given in ({}, {"width_m": 2.2}, TRUCK)] == [False, True, False]


def mill_lane(world, **tags):
    world.road((-3000, 0), START, (0, 0))
    world.road((0, 0), END, (2000, 0), name="Mill Lane", **tags)


@pytest.mark.parametrize(
    ("tags", "said"),
    [
        ({"maxlength": "12"}, "length limit of 12 m, and the vehicle is 16.5 m long"),
        ({"maxaxleload": "8"}, "axle load limit of 8 t, and the vehicle has 11.5 t on an axle"),
        (
            {"maxwidth": "2", "maxwidth__conditional": "none @ destination", "maxwidth__physical": "2.4"},
            "width limit of 2.4 m, and the vehicle is 2.55 m wide",
        ),
    ],
)
def test_a_limit_is_named_where_it_keeps_a_truck_out(world, tags, said):
    mill_lane(world, **tags)
    with pytest.raises(epiroute.InputError, match=f"Mill Lane.* {said}"):
        world.leg(START, END, "milk", truck=TRUCK)


def test_a_limit_is_named_where_it_keeps_a_van_out(world):
    mill_lane(world, maxheight="2.1", hgv="no")
    network = load_network(world.scenario().roads)
    access = access_for(network, Profile.of("car", Size(height_m=2.6)))
    lane = next(road for road in range(len(network.length_m)) if network.road_name(road) == "Mill Lane")
    said = Obstacles(access).between(int(access.road_component.max()), lane)
    assert said.startswith("Mill Lane")
    assert said.endswith("has a height limit of 2.1 m, and the vehicle is 2.6 m high")
