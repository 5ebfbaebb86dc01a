"""A new limit is one row of the table."""

import pytest

import epiroute
from epiroute.network import quantities
from epiroute.network.road_rules import LIMITS, Limit
from tests.network.osm.test_tags import END, START, two_ways, who_passes


@pytest.fixture(autouse=True)
def length_limit(monkeypatch):
    limit = Limit(
        osm_signs=(("maxlength", "maxlength:hgv"),),
        parse=quantities.length_m,
        measure=lambda truck: 16.5,
        message="has a length limit of {limit:g} m, and the truck is {measure:g} m long",
        condition="length",
    )
    monkeypatch.setitem(LIMITS, "maxlength", limit)


@pytest.mark.parametrize(
    ("tags", "passes"),
    [
        ({"maxlength": "18"}, ["vet", "milk"]),
        ({"maxlength": "12"}, ["vet"]),
        ({"maxlength__hgv": "40 ft"}, ["vet"]),
        ({"hgv__conditional": "no @ (length>12)"}, ["vet"]),
    ],
)
def test_a_new_limit_binds_trucks(world, tags, passes):
    two_ways(world, **tags)
    assert who_passes(world) == passes


def test_a_new_limit_is_named_where_it_keeps_a_truck_out(world):
    world.road((-3000, 0), START, (0, 0))
    world.road((0, 0), END, (2000, 0), maxlength="12", name="Mill Lane")
    with pytest.raises(
        epiroute.InputError, match=r"Mill Lane.* length limit of 12 m, and the truck is 16\.5 m long"
    ):
        world.leg(START, END, "milk")
