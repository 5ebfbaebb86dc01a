"""A stop on the quarantine border, where rounding decides the side; and a station off a scrap of road."""

import numpy as np
import pytest
from pytest import approx

import epiroute
from tests.maps import reasons, stops

STATION = {"carcasses": {"disinfect": "station"}}


def quarantine_events(legs):
    return [event.kind for leg in legs for event in leg.events if event.kind.endswith("-quarantine")]


def on_the_border(aside_m, off_m):
    """Return a point beside the road, `off_m` outside the circle of 3 km round (0, 0)."""
    return float(np.sqrt((3000 + off_m) ** 2 - aside_m**2)), aside_m


@pytest.mark.parametrize("off_m", [-0.02, -0.003, 0, 0.003, 0.02])
@pytest.mark.parametrize("aside_m", [0, 0.01, 5, 30])
@pytest.mark.parametrize(("plant_east", "exits"), [(6000, 1), (-1000, 0)])
def test_a_carcass_truck_pays_no_entry_for_a_station_on_the_border(world, aside_m, off_m, plant_east, exits):
    world.road((-1000, 0), (0, 0), (3000, 0), (6000, 0))
    world.road((3000, 0), (3100, -500))
    world.farm("X", (0, 0), status="infected", rendering="R")
    world.site("S", on_the_border(aside_m, off_m), "station")
    world.site("R", (plant_east, 0), "rendering")
    ((_, trip),) = world.plan(**STATION).trips()
    assert quarantine_events(trip.legs) == ["leave-quarantine"] * exits


@pytest.mark.parametrize("off_m", [-0.02, -0.003, 0.003, 0.02])
@pytest.mark.parametrize("start_east", [0, 6000])
def test_the_way_to_any_stop_on_the_border_crosses_it_at_most_once(world, off_m, start_east):
    world.road((0, 0), (6000, 0))
    world.case((0, 0))
    world.site("A", (start_east, 0))
    world.site("B", on_the_border(12, off_m))
    assert len(quarantine_events([epiroute.find_route(world.scenario(), "A", "B")])) <= 1


@pytest.fixture
def scrap(world):
    """The farm and its plant lie on a cut-off scrap of road, 300 m from the real one."""
    world.road((-5000, 0), (5000, 0))
    world.road((0, 300), (400, 300))
    world.farm("X", (0, 310), status="infected", rendering="R")
    world.site("R", (400, 310), "rendering")
    return world


def test_a_truck_leaves_a_scrap_of_road_for_its_station(scrap):
    scrap.site("S", (3000, 10), "station")
    plan = scrap.plan(**STATION)
    assert (stops(plan), reasons(plan)) == ([["X"]], {})


def test_it_keeps_to_the_scrap_if_the_station_is_there_too(scrap):
    scrap.site("S", (200, 310), "station")
    ((_, trip),) = scrap.plan(**STATION).trips()
    assert trip.km == approx(0.44, abs=0.01)
