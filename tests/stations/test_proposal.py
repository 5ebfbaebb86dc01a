"""Proposed stations, against planning with every choice of them."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from pytest import approx

import epiroute
from epiroute.scenario import Site
from epiroute.stations import proposal as proposing
from tests.maps import lon_lat, verified_plan
from tests.poultry import District

FIXED = {"disinfection": {"units": "fixed"}, "vets": {"visit_hours": 2}}


def with_stations(scenario, positions):
    stations = [Site(f"new{number}", "station", tuple(position)) for number, position in enumerate(positions)]
    return replace(scenario, sites=(*scenario.sites, *stations))


def planned(scenario, positions):
    plan = epiroute.make_plan(with_stations(scenario, positions))
    return sum(leg.unattended for _, trip in plan.trips() for leg in trip.legs), sum(
        each.cost for each in plan.schedules
    )


def proposed(scenario, count=None):
    return [
        (station.lon, station.lat) for station in epiroute.propose_stations(scenario, count=count).stations
    ]


def spokes(world, seed):
    """Return the crossings of seven roads from a ring into a zone: some one-way, some joined inside."""
    rng = np.random.default_rng(seed)
    rays = [np.array([np.cos(angle), np.sin(angle)]) for angle in np.arange(7) * 2 * np.pi / 7]
    outer, inner = ([tuple(radius_m * ray) for ray in rays] for radius_m in (5000, 1500))
    world.road(*outer, outer[0])
    for number in range(7):
        world.road(outer[number], inner[number], oneway={0: "yes", 1: "-1"}.get(number, "no"))
        if number == 1 or (number and rng.random() < 0.7):
            world.road(inner[number - 1], inner[number])
        if number == 0 or rng.random() < 0.6:
            world.farm(f"F{number}", inner[number], vet=f"V{rng.integers(2)}", dairy="D", milk_l=8000)
    for site, kind in (("V0", "vet"), ("V1", "vet"), ("D", "dairy")):
        world.site(site, outer[rng.integers(7)], kind)
    world.case((0, 0))
    return [lon_lat(3000 * ray) for ray in rays]


@pytest.fixture(params=["trying every choice", "estimating"])
def effort(request, monkeypatch):
    if request.param == "estimating":  # As a large outbreak is handled.
        monkeypatch.setattr(proposing, "_MAX_TRIALS", 6)


@pytest.mark.parametrize("seed", range(4))
def test_the_fewest_equal_brute_force(world, seed, effort):
    crossings = spokes(world, seed)
    scenario = world.scenario(**FIXED)
    stations = proposed(scenario)
    assert planned(scenario, stations)[0] == 0
    assert all(planned(scenario, fewer)[0] for fewer in combinations(crossings, len(stations) - 1))


@pytest.mark.parametrize(("seed", "count"), [(0, 1), (1, 2), (2, 2), (3, 3)])
def test_the_cheapest_equal_brute_force(world, seed, count, effort):
    crossings = spokes(world, seed)
    scenario = world.scenario(**FIXED)
    best = min(planned(scenario, choice)[1] for choice in combinations(crossings, count))
    assert planned(scenario, proposed(scenario, count))[1] == approx(best, abs=0.002)


def test_standing_stations_stay_and_farms_beyond_help_are_named(world):
    world.road((-5000, 0), (-1000, 0))
    world.road((1000, 0), (5000, 0), name="East Road")
    world.road((-5000, 0), (-5000, 3200), (0, 3200), (5000, 3200), (5000, 0))
    world.road((0, 3200), (0, 2000), highway="track")
    world.case((0, 0))
    world.site("V", (5000, 0))
    world.site("S1", (-3000, 0), "station")
    for name, point in {
        "west": (-1000, 0),
        "east": (1000, 0),
        "up a track": (0, 2000),
        "by a link": (700, 2850),
    }.items():
        world.farm(name, point, vet="V")
    proposal = epiroute.propose_stations(world.scenario())
    (station,) = proposal.stations
    assert (station.id, station.road, station.saves) == ("S2", "East Road", approx(2 * 20))
    assert (proposal.standing, proposal.beyond_help) == (("S1",), ("by a link", "up a track"))


def test_a_station_beside_a_farm_gate_staffs_its_link(world):
    world.road((2000, 0), (6000, 0))
    world.case((0, -1000))
    world.site("V", (6000, 0))
    world.farm("F", (2835, -40), vet="V")
    scenario = world.scenario(**FIXED)
    assert (planned(scenario, [])[0], planned(scenario, proposed(scenario))[0]) == (2, 0)


def test_with_no_outbreak_no_station_is_proposed(world):
    world.grid(2, 2000)
    world.site("V", (0, 0))
    world.farm("F", (2000, 0), vet="V")
    assert proposed(world.scenario()) == proposed(world.scenario(), 3) == []


def without_stations(shared, name):
    scenario = epiroute.load_scenario(shared / "scenarios" / name / "scenario.toml")
    fixed = scenario.settings.disinfection.model_copy(update={"units": "fixed"})
    sites = tuple(site for site in scenario.sites if site.kind != "station")
    stood = [site.position for site in scenario.sites_of("station")]
    return replace(
        scenario, sites=sites, settings=scenario.settings.model_copy(update={"disinfection": fixed})
    ), stood


@pytest.mark.parametrize("name", ["rutland", "isle-of-man"])
def test_on_real_maps_only_the_named_farms_keep_an_unattended_crossing(shared, name):
    scenario, _ = without_stations(shared, name)
    proposal = epiroute.propose_stations(scenario)
    plan = verified_plan(
        with_stations(scenario, [(each.lon, each.lat) for each in proposal.stations]), iterations=10
    )
    assert proposal.stations
    for leg in (leg for _, trip in plan.trips() for leg in trip.legs if leg.unattended):
        assert {leg.origin, leg.destination} & set(proposal.beyond_help)


def test_four_proposed_stations_are_no_dearer_than_rutlands_four(shared):
    scenario, stood = without_stations(shared, "rutland")
    assert planned(scenario, proposed(scenario, 4))[1] <= planned(scenario, stood)[1]


@pytest.mark.parametrize(("job", "kind"), [("feed", "mill"), ("culling", "crew"), ("carcass", "rendering")])
def test_a_station_is_proposed_for_deliveries_crews_and_empty_trucks(tmp_path, job, kind):
    district = District(tmp_path)
    district.farm("A", 1)
    district.site("S", 8, kind)
    district.vehicle("T", "S")
    district.order(job, "A" if job == "feed" else "X", 100)
    scenario = district.scenario(**FIXED)
    assert planned(scenario, [])[0] > 0
    assert planned(scenario, proposed(scenario))[0] == 0
