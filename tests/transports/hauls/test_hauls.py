"""Carcass trucks: main roads, other farms, and the one disinfection."""

import pytest
from pytest import approx

from tests.maps import reasons, warned

METHODS = pytest.mark.parametrize("method", ["weighted", "two-level"])
NO_ZONES = {"zones": {"quarantine_km": 0.01, "surveillance_km": 0.01}, "costs": {"by": "distance"}}


def only_trip(plan):
    ((_, trip),) = plan.trips()
    return trip


def lane_and_main_road(world, gap=False):
    """A lane of 10 km from the farm to the plant, and a way of 12 km with 10 of them on a main road."""
    world.road((0, 0), (10_000, 0))
    world.road((0, 0), (0, 1000))
    world.road((10_000, 0), (10_000, 1000))
    for start, end in ((0, 4000), (4000, 5000), (5000, 10_000)):
        world.road((start, 1000), (end, 1000), highway="tertiary" if gap and start == 4000 else "primary")
    world.site("R", (10_000, 0), "rendering")
    world.case((0, 0), rendering="R")


@METHODS
def test_the_truck_takes_the_main_road_and_reports_cost_at_face_value(world, method):
    lane_and_main_road(world)
    plan = world.plan(carcasses={"method": method}, **NO_ZONES)
    trip = only_trip(plan)
    assert (trip.km, trip.legs[0].main_km, trip.cost) == approx((12, 10, 12 + 25), abs=0.005)
    assert trip.hours == approx(2 / 40 + 10 / 70 + 0.5, abs=0.001)
    assert (trip.legs[0].events[0].kind, trip.legs[0].events[0].km) == ("disinfection", 0)
    assert not warned(plan, "main-road-gap")


def test_with_a_factor_of_one_main_roads_get_no_preference(world):
    lane_and_main_road(world)
    assert only_trip(world.plan(carcasses={"main_road_factor": 1}, **NO_ZONES)).km == approx(10, abs=0.005)


def test_two_level_bridges_a_gap_in_the_main_roads_and_warns(world):
    lane_and_main_road(world, gap=True)
    plan = world.plan(carcasses={"method": "two-level"}, **NO_ZONES)
    assert only_trip(plan).legs[0].main_km == approx(9, abs=0.005)
    assert "case1" in warned(plan, "main-road-gap")[0]


@METHODS
@pytest.mark.parametrize(("penalty_km", "km", "passed"), [(10, 6, ()), (1, 4, ("pigs",))])
def test_susceptible_farms_are_avoided_while_that_is_cheaper(world, method, penalty_km, km, passed):
    world.road((0, 0), (4000, 0))
    world.road((0, 0), (0, 1000), (4000, 1000), (4000, 0))
    world.site("R", (4000, 0), "rendering")
    world.farm("dead", (0, 0), rendering="R")
    world.farm("pigs", (2000, 200), species="pigs")
    world.farm("sheep", (2000, 1000), species="sheep")
    plan = world.plan(carcasses={"method": method}, costs={"by": "distance", "farm_pass": {"km": penalty_km}})
    (leg,) = only_trip(plan).legs
    assert (leg.km, leg.farms_passed) == (approx(km, abs=0.005), passed)
    assert leg.cost == approx(km + 25 + penalty_km * len(passed), abs=0.005)


def test_the_truck_does_not_pay_for_passing_its_own_farm(world):
    world.road((0, 0), (400, 0), (400, 100), (-3000, 100))
    world.site("R", (-3000, 100), "rendering")
    world.farm("dead", (0, 0), rendering="R")
    (leg,) = only_trip(world.plan(costs={"by": "distance"})).legs
    assert (leg.cost, leg.farms_passed) == (approx(3.9 + 25, abs=0.005), ())


@METHODS
def test_the_station_is_the_closest_by_cost_and_the_sealed_truck_needs_no_other(world, method):
    world.road((0, 0), (3100, 0), (15_000, 0), highway="primary")
    world.road((0, 0), (-2000, 2000), (0, 2900))
    world.site("near as the crow flies", (0, 2900), "station")
    world.site("near by road", (3100, 0), "station")
    world.site("R", (15_000, 0), "rendering")
    world.case((0, 0), rendering="R", disinfect="station")
    trip = only_trip(world.plan(carcasses={"method": method}, disinfection={"units": "fixed"}))
    assert [(leg.destination, leg.disinfections, leg.unattended) for leg in trip.legs] == [
        ("near by road", 1, 0),
        ("R", 0, 0),
    ]


def test_a_dirty_truck_leaves_quarantine_at_its_station_though_another_way_is_quicker(world):
    world.road((0, 0), (3050, 0), highway="living_street")
    world.road((0, 0), (0, 3200), (3050, 3200), (3050, 0), (9000, 0), highway="secondary")
    world.site("S", (3050, 0), "station")
    world.site("R", (9000, 0), "rendering")
    world.case((0, 0), rendering="R", disinfect="station")
    assert only_trip(world.plan()).legs[0].km == approx(3.05, abs=0.005)


def test_a_truck_that_must_leave_quarantine_long_before_its_station_is_warned_of(world):
    world.road((0, 0), (0, 3225), (3050, 3225), (3050, 0), (9000, 0))
    world.site("S", (3050, 0), "station")
    world.site("R", (9000, 0), "rendering")
    world.case((0, 0), rendering="R", disinfect="station")
    assert "6.5 km before" in warned(world.plan(), "unsealed-exit")[0]


def test_no_station_and_no_plant_are_told(valley):
    valley.site("R", (20_000, 0), "rendering")
    valley.site("S", (12_000, 0), "station")
    valley.farm("A", (8000, 0), rendering="R")
    valley.farm("B", (7000, 0), rendering="R", disinfect="farm")
    plan = valley.plan(carcasses={"disinfect": "station"})
    assert (only_trip(plan).stops[0].farm, reasons(plan)) == ("B", {"A": "no-station"})
    assert "4.0 km away" in plan.left_out[0].message
    assert "case1" in warned(plan, "no-plant")[0]
