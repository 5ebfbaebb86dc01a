"""Legs pay for the borders that their true line crosses, and for no others."""

import numpy as np
import pytest
from pyproj import Geod
from pytest import approx

import epiroute
from epiroute.zones import Zone, Zones
from tests.maps import lon_lat, metres, stops


def paid(leg):
    return leg.entries.surveillance, leg.entries.quarantine, leg.disinfections


def test_inside_one_zone_nothing_is_paid(world):
    world.road((-2000, 500), (2000, 500))
    world.case((0, 0))
    leg = world.leg((-1000, 500), (1500, 500))
    assert paid(leg) == (0, 0, 0)
    assert leg.cost == approx(2.5, abs=0.002)


@pytest.mark.parametrize(("by", "driving", "penalties"), [("distance", 24, 32 + 10 + 25), ("time", 0.6, 1.3)])
def test_through_both_zones_pays_each_entry_and_one_disinfection(world, by, driving, penalties):
    world.road((-12_000, 0), (12_000, 0))
    world.case((0, 0))
    leg = world.leg((-12_000, 0), (12_000, 0), costs={"by": by, "infected_pass": 0})
    assert leg.cost == approx(driving + penalties, abs=0.002)
    assert leg.drive_hours == approx(0.6, abs=0.001)
    assert [(event.kind, round(event.km, 2)) for event in leg.events] == [
        ("enter-surveillance", 2),
        ("enter-quarantine", 9),
        ("disinfection", 15),
        ("leave-quarantine", 15),
        ("leave-surveillance", 22),
    ]


def test_a_road_that_dips_into_a_zone_pays_only_where_it_is_driven(world):
    world.road((0, 0), (2000, 0))
    world.case((1000, (3000**2 - 100**2) ** 0.5))
    assert paid(world.leg((0, 0), (2000, 0))) == (0, 1, 1)
    assert paid(world.leg((0, 0), (200, 0))) == (0, 0, 0)


def test_a_bent_road_round_a_zone_pays_nothing(world):
    world.road((-3100, 0), (-3100, 3100), (0, 3100))
    world.case((0, 0))
    assert paid(world.leg((-3100, 0), (0, 3100))) == (0, 0, 0)


def test_no_charge_between_overlapping_circles(world):
    world.road((-2000, 100), (6000, 100))
    world.case((0, 0))
    world.case((4000, 0))
    assert paid(world.leg((-2000, 100), (6000, 100))) == (0, 0, 0)


def test_a_farm_just_inside_is_a_quarantine_farm_though_its_road_is_outside(world):
    world.road((-4000, 3050), (4000, 3050))
    world.case((0, 0))
    world.site("V", (4000, 3050))
    world.farm("F", (0, 2980), vet="V")
    ((_, trip),) = world.plan().trips()
    assert trip.stops[0].zone == "quarantine"
    assert [paid(leg) for leg in trip.legs] == [(0, 1, 0), (0, 0, 1)]


def test_a_line_that_wavers_by_centimetres_pays_and_passes_the_checker(world):
    world.road((0, 0), (3000.3, 0), (2999.7, 0.5), (3008, 1), (5000, 0))
    world.case((0, 0))
    world.site("V", (5000, 0))
    world.farm("F", (1000, 0), vet="V")
    assert paid(world.plan().schedules[0].trips[0].legs[1]) == (0, 1, 2)


def test_six_hundred_zones_are_all_charged(world):
    world.road(*((x, 0) for x in range(-500, 300_001, 500)), highway="trunk")
    for number in range(600):
        world.case((500 * number, 0))
    leg = world.leg((-500, 0), (300_000, 0), zones={"quarantine_km": 0.1, "surveillance_km": 0.2})
    assert paid(leg) == (600, 600, 600)


def test_a_very_long_straight_is_charged_where_its_line_runs(world):
    west = lon_lat((-50_000, 0))
    east = lon_lat((50_000, 0))
    world.road((-50_000, 0), (50_000, 0))
    world.case(metres([(5, west[1])])[0])
    scenario = world.scenario(zones={"quarantine_km": 0.1, "surveillance_km": 0.1})
    leg = epiroute.find_route(scenario, west, east)
    assert [event.km for event in leg.events] == approx([49.9] * 2 + [50.1] * 3, abs=0.003)


def test_a_step_from_free_into_quarantine_pays_both_entries(world):
    world.road((-3000, 0), (0, 0))
    world.case((0, 0))
    leg = world.leg((-3000, 0), (-1000, 0), zones={"quarantine_km": 2, "surveillance_km": 2})
    assert leg.cost == approx(2 + 2 * np.pi * 2, abs=0.002)


def test_a_detour_is_taken_only_while_it_is_cheaper_than_the_zone(world):
    world.road((-5000, 0), (5000, 0))
    world.road((-5000, 0), (-5000, 5000), (5000, 5000), (5000, 0))
    world.case((0, 0))
    assert world.leg((-5000, 0), (5000, 0)).km == approx(20, abs=0.01)
    cheap = {"by": "distance", "quarantine_entry": {"km": 4}, "disinfection": {"km": 5}, "infected_pass": 0}
    assert world.leg((-5000, 0), (5000, 0), costs=cheap).km == approx(10, abs=0.01)


def test_order_and_drawn_legs_use_the_same_costs(world):
    """On a ring, a zone across one side makes it best to turn back."""
    world.road((0, 0), (2000, 0), (2000, 2000), (0, 2000), (0, 0))
    world.site("V", (0, 0))
    world.farm("east", (2000, 1900), vet="V")
    world.farm("north", (100, 2000), vet="V")
    settings = {"costs": {"by": "distance"}, "vets": {"visit_hours": 1}}
    assert world.plan(**settings).schedules[0].cost == approx(8, abs=0.01)
    world.case((1000, 2000))
    plan = world.plan(**settings, zones={"quarantine_km": 0.2, "surveillance_km": 0.3})
    assert sorted(farm for trip in stops(plan) for farm in trip) == ["east", "north"]
    assert plan.schedules[0].cost == approx(2 * 3.9 + 2 * 2.1, abs=0.01)
    lines = [metres(leg.line()) for _, trip in plan.trips() for leg in trip.legs]
    assert sum(np.hypot(*np.diff(line, axis=0).T).sum() for line in lines) == approx(12_000, abs=10)


@pytest.mark.parametrize("lat", [-45, 0, 52, 70])
@pytest.mark.parametrize("radius_m", [3000, 200_000])
def test_radii_are_ground_distances_anywhere(lat, radius_m):
    zones = Zones(((20.0, lat), (31.0, lat)), radius_m, radius_m)
    bearings = np.arange(0, 360, 15.0)
    for further_m, zone in ((-2, Zone.QUARANTINE), (2, Zone.FREE)):
        start = np.full(len(bearings), 20.0), np.full(len(bearings), lat)
        lon, lat_there, _ = Geod(ellps="WGS84").fwd(
            *start, bearings, np.full(len(bearings), radius_m + further_m)
        )
        assert (zones.at(lon, lat_there) == zone).all()
