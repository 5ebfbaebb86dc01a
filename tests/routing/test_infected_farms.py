"""Ways keep clear of infected farms' gates, and off their drives."""

from itertools import pairwise, product

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

import epiroute
from tests.maps import lon_lat, metres, verified_plan, warned

NO_ZONES = {"zones": {"quarantine_km": 0, "surveillance_km": 0}}
DRIVE = {"highway": "service", "access": "private"}


def nearest_m(leg, point):
    return shapely.LineString(metres(leg.line())).distance(shapely.Point(point))


def legs(plan):
    return [leg for _, trip in plan.trips() for leg in trip.legs]


@pytest.fixture
def gate(world):
    """A straight road past an infected farm, and a way round that is 600 m longer."""
    world.road((-2000, 0), (-1000, 0), (1000, 0), (2000, 0))
    world.road((-1000, 0), (-1000, -300), (1000, -300), (1000, 0))
    world.farm("X", (0, 15), status="infected")
    return world


@pytest.mark.parametrize("kind", ["vet", "milk"])
def test_the_way_goes_round_an_infected_gate_while_that_is_cheaper(gate, kind):
    leg = gate.leg((-2000, 0), (2000, 0), kind)
    assert (leg.km, leg.infected_passed) == (approx(4.6, abs=0.01), ())
    leg = gate.leg((-2000, 0), (2000, 0), kind, costs={"by": "distance", "infected_pass": {"km": 0.5}})
    assert (leg.km, leg.cost, leg.infected_passed) == (approx(4, abs=0.01), approx(4.5, abs=0.01), ("X",))


def test_a_culled_farm_counts_and_a_suspected_one_does_not(gate):
    gate.farms[0]["status"] = "culled"
    assert gate.leg((-2000, 0), (2000, 0)).km == approx(4.6, abs=0.01)
    gate.farms[0]["status"] = "suspected"
    assert gate.leg((-2000, 0), (2000, 0)).km == approx(4, abs=0.01)


def test_a_main_road_may_pass(gate):
    gate.ways[0][1]["highway"] = "primary"
    leg = gate.leg((-2000, 0), (2000, 0))
    assert (leg.cost, leg.infected_passed) == (approx(4, abs=0.01), ())


def test_the_way_to_the_farm_itself_and_carcass_trucks_pay_nothing(gate):
    gate.site("R", (2000, 0), "rendering")
    gate.farm("F", (-2000, 0), rendering="R", species="horses")
    scenario = gate.scenario(costs={"by": "distance"})
    for ends in (("R", "X"), ("X", "R")):
        leg = epiroute.find_route(scenario, *ends)
        assert (leg.cost, leg.infected_passed) == (approx(2.015, abs=0.01), ())
    (leg,) = legs(verified_plan(scenario))
    assert (leg.km, leg.infected_passed) == (approx(4, abs=0.01), ())


def test_turning_off_a_main_road_inside_the_circle_is_an_entry(world):
    world.road((-1000, 0), (0, 0), (600, 0), highway="primary")
    world.road((0, 0), (0, 1000))
    world.road((600, 0), (600, 1000), (0, 1000))
    world.farm("X", (15, 100), status="infected")
    for ends in (((-1000, 0), (0, 1000)), ((0, 1000), (-1000, 0))):
        assert world.leg(*ends).km == approx(3.2, abs=0.01)


@pytest.mark.parametrize("seed", range(8))
def test_costs_match_a_separate_dijkstra(world, seed):
    rng = np.random.default_rng(seed)
    points = list(product(range(0, 1801, 300), repeat=2))
    farms = rng.uniform(0, 1800, (3, 2))
    for number, farm in enumerate(farms):
        world.farm(f"X{number}", tuple(farm), status="infected")
    circles = shapely.buffer(shapely.points(farms), 250, quad_segs=256)
    steps = [(a, b) for a, b in product(points, repeat=2) if np.abs(np.subtract(a, b)).sum() == 300]
    cost = {}
    for a, b in steps:
        is_main = a[1] == b[1] == 900
        if a < b:
            world.road(a, b, highway="primary" if is_main else "unclassified")
        comes_from_outside = ~shapely.contains_xy(circles, *a) | (a[1] == 900)
        entries = shapely.intersects(circles, shapely.LineString([a, b])) & comes_from_outside
        cost[points.index(a), points.index(b)] = 0.3 + (0 if is_main else 10 * entries.sum())
    best = dijkstra(csr_array((list(cost.values()), tuple(zip(*cost, strict=True)))))
    scenario = world.scenario(costs={"by": "distance"}, **NO_ZONES)
    clear = [n for n, point in enumerate(points) if not shapely.contains_xy(circles, *point).any()]
    for start, end in pairwise(rng.permutation(clear)[:7]):
        leg = epiroute.find_route(scenario, lon_lat(points[start]), lon_lat(points[end]))
        assert leg.cost == approx(best[start, end], abs=0.01)


@pytest.fixture
def lane(world):
    """A private lane runs north past an infected farm, with a farm before it and one behind it."""
    world.road((-5000, 0), (0, 0), (3000, 0))
    world.road((0, 0), (0, 900), **DRIVE)
    world.farm("X", (10, 400), status="infected")
    world.farm("BEFORE", (-10, 150), vet="V", dairy="D", milk_l=1)
    world.farm("BEHIND", (-10, 800), vet="V", dairy="D", milk_l=1, rendering="R")
    for name, kind in (("V", "vet"), ("D", "dairy"), ("R", "rendering")):
        world.site(name, (-5000, 0), kind)
    return world


@pytest.mark.parametrize("assign", ["own", "pooled"])
def test_no_vehicle_uses_an_infected_farms_drive_however_long_the_other_way(lane, assign):
    lane.road((0, 900), (3000, 900), (3000, 0), **DRIVE)
    plan = lane.plan(costs={"infected_pass": 0}, vets={"visit_hours": 1, "assign": assign})
    assert {each.kind for each in plan.schedules} == {"vet", "milk", "carcass"}
    assert min(nearest_m(leg, (10, 400)) for leg in legs(plan)) > 100
    assert not warned(plan, "infected-drive")


def test_a_drive_that_is_the_only_way_is_used_and_warns(lane):
    scenario = lane.scenario(vets={"visit_hours": 1})
    plan = verified_plan(scenario)
    for leg in legs(plan):
        assert leg.infected_drives == (("X",) if "BEHIND" in (leg.origin, leg.destination) else ())
    for warnings in (plan.warnings, epiroute.verify_plan(scenario, plan).warnings):
        assert any(each.code == "infected-drive" and "X" in each.farms for each in warnings)


def test_a_farms_own_carcass_truck_takes_its_cheapest_drive(lane):
    lane.road((0, 900), (3000, 900), (3000, 0), **DRIVE)
    lane.farms[:] = [lane.farms[0] | {"rendering": "R"}]
    plan = lane.plan()
    assert [(leg.km, leg.infected_drives) for leg in legs(plan)] == [(approx(5.41, abs=0.01), ())]


def test_of_two_infected_drives_only_one_is_used(lane):
    lane.road((0, 900), (3000, 900), (3000, 0), **DRIVE)
    lane.farm("Y", (1000, 990), status="infected")
    assert {leg.infected_drives for leg in legs(lane.plan()) if leg.origin == "BEHIND"} == {("Y",)}


@pytest.mark.parametrize("seed", range(25))
def test_verify_agrees_with_the_planner_on_random_maps(world, seed):
    """With fragments of road, one-way roads, shared yards, and stations on and off the border."""
    rng = np.random.default_rng(seed)
    point = {
        cell: tuple(400 * np.array(cell) + rng.uniform(-80, 80, 2)) for cell in product(range(6), repeat=2)
    }
    for (cell, here), step in product(point.items(), [(0, 1), (1, 0)]):
        if (there := point.get((cell[0] + step[0], cell[1] + step[1]))) and rng.random() < 0.75:
            tags = [{}, {}, {"highway": "primary"}, DRIVE, DRIVE, {"oneway": "yes"}][rng.integers(6)]
            world.road(here, there, **tags)
    for name, kind in (("V", "vet"), ("D", "dairy"), ("R", "rendering"), ("S", "station")):
        world.site(name, tuple(rng.uniform(0, 2000, 2)), kind)
    for number in range(12):
        status = ["infected", "culled", "suspected", *[""] * 9][number]
        cells = {"vet": "V", "dairy": "D", "milk_l": 1, "rendering": "R" if number % 4 == 0 else ""}
        world.farm(f"F{number}", tuple(rng.uniform(0, 2000, 2)), status=status, **cells)
    plan = world.plan(
        zones={"quarantine_km": 0.6, "surveillance_km": 1},
        biosecurity={"yard_m": 150},
        vets={"visit_hours": 1},
        carcasses={"disinfect": ["farm", "station"][seed % 2]},
    )
    assert (
        len({stop.farm for _, trip in plan.trips() for stop in trip.stops} | {e.farm for e in plan.left_out})
        == 12
    )


@pytest.mark.parametrize(("cells", "km"), [("Domestic,false", 4.6), ("Wild,false", 4), ("Domestic,true", 4)])
def test_a_notified_farm_that_the_register_lacks_has_a_gate_too(gate, cells, km):
    gate.farms[:] = []
    gate.farm("F", (2000, 0), vet="V")
    gate.site("V", (-2000, 0))
    row = "{:.6f},{:.6f},".format(*lon_lat((0, 15))) + cells
    (gate.folder / "cases.csv").write_text(f"lon,lat,Animal type,Approximate location\n{row}\n", "utf-8")
    assert [leg.km for leg in legs(gate.plan(outbreaks="cases.csv"))] == approx([km, km], abs=0.01)
    named = legs(gate.plan(outbreaks="cases.csv", costs={"infected_pass": 0}))[0].infected_passed
    assert named == ((row[: -len(cells) - 1],) if km > 4 else ())
