"""Unfit roads are no short cut, and a poor surface is slow."""

import pytest

from tests.maps import warned
from tests.network.osm.test_tags import END, START, two_ways, who_passes

BOTH = ["vet", "milk"]


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"ford": "yes"}, []),
        ({"ford": "no"}, BOTH),
        ({"smoothness": "horrible"}, []),
        ({"smoothness": "very_bad"}, BOTH),
        ({"4wd_only": "yes"}, []),
        ({"hgv": "unsuitable"}, ["vet"]),
        ({"hgv": "discouraged"}, ["vet"]),
        ({"construction": "yes"}, []),
        ({"construction": "minor"}, BOTH),
        ({"motor_vehicle": "by_arrangement"}, []),
        ({"width": "2.2"}, ["vet"]),
        ({"maxheight": "below_default"}, ["vet"]),
    ],
)
def test_on_a_way(world, tags, passes):
    two_ways(world, **tags)
    assert who_passes(world) == passes


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"ford": "yes"}, []),
        ({"highway": "ford"}, []),
        ({"motor_vehicle": "no"}, []),
        ({"hgv": "no"}, ["vet"]),
        ({"highway": "crossing", "access": "no"}, BOTH),
        ({"barrier": "kerb", "kerb": "raised"}, []),
        ({"barrier": "kerb", "kerb": "lowered"}, BOTH),
        ({"barrier": "kerb", "kerb": "raised", "highway": "crossing"}, BOTH),
        ({"barrier": "gate", "width": "2.2"}, ["vet"]),
        ({"maxheight__physical": "1.5"}, []),
    ],
)
def test_on_a_node(world, tags, passes):
    two_ways(world)
    world.node((500, 0), **tags)
    assert who_passes(world) == passes


def test_a_ford_that_is_the_only_way_is_named_and_costs_nothing_more(world):
    world.road((-3000, 0), START, (0, 0), (500, 0), END, name="Wash Lane")
    world.node((500, 0), ford="yes")
    (hazard,) = (leg := world.leg(START, END, "milk")).hazards
    assert (hazard.kind, hazard.road) == ("ford", "Wash Lane")
    assert (hazard.km, leg.cost) == pytest.approx((1, 2), abs=0.002)
    world.site("D", START, "dairy")
    world.farm("F", END, dairy="D", milk_l=100)
    assert "Wash Lane goes through a ford" in warned(world.plan(), "unfit-road")[0]


def test_a_long_paved_drive_goes_before_a_short_mud_track(world):
    world.road((-3000, 0), START, (0, 0), (1500, 0), (3000, 0))
    world.road((0, 0), (0, 200), highway="track", surface="mud")
    world.road((1500, 0), (1500, 200), (0, 200), highway="service")
    assert world.leg(START, (0, 200)).km == pytest.approx(3.7, abs=0.01)


def test_gravel_is_slow(world):
    world.road(START, END, highway="secondary", surface="gravel")
    assert world.leg(START, END).drive_hours == pytest.approx(2 / 30, abs=0.001)
