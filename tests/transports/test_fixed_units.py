"""With fixed units, vehicles cross a quarantine border where a station stands."""

import pytest
from pytest import approx

from tests.maps import warned

FIXED = {"disinfection": {"units": "fixed"}, "costs": {"by": "distance", "infected_pass": 0}}


@pytest.fixture
def two_ways_in(world):
    world.road((0, 0), (5000, 0), name="East Road")
    world.road((0, 0), (0, 5000), (5000, 5000), (5000, 0), name="North Road")
    world.case((0, 0))
    world.site("V", (5000, 0))
    world.farm("F", (1000, 0), vet="V")
    return world


def test_the_vehicle_goes_round_to_the_station(two_ways_in):
    two_ways_in.site("S", (400, 3100), "station")
    plan = two_ways_in.plan(**FIXED)
    ((_, trip),) = plan.trips()
    assert (trip.km, trip.cost) == approx((32, 32 + 10 + 25), abs=0.01)
    assert [event.station for event in trip.legs[1].events if event.kind == "disinfection"] == ["S"]
    assert not warned(plan, "unattended-crossing")


def test_a_station_too_far_from_the_border_staffs_nothing_and_each_crossing_is_told(two_ways_in):
    two_ways_in.site("S", (0, 3600), "station")
    plan = two_ways_in.plan(**FIXED)
    assert plan.schedules[0].cost == approx(8 + 10 + 25 + 2000, abs=0.01)
    assert "600 m" in warned(plan, "station-off-border")[0]
    assert ["on East Road" in message for message in warned(plan, "unattended-crossing")] == [True, True]


@pytest.mark.parametrize(("apart_m", "unattended"), [(40, 0), (60, 1)])
def test_a_station_also_staffs_the_other_carriageway_within_50_m(world, apart_m, unattended):
    world.road((5000, 0), (1000, 0), (1000, apart_m), (5000, apart_m), (5000, 0), oneway="yes")
    world.case((0, 0))
    world.site("S", (3000, -100), "station")
    assert world.leg((1500, 0), (5000, 0), **FIXED).unattended == unattended
