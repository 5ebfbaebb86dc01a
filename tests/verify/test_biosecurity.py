"""Each rule of biosecurity is broken by a plan that was made without it."""

import pytest

from epiroute import make_plan, verify_plan
from tests.maps import World

DRIVE = {"highway": "service", "access": "private"}


def rules_broken(scenario, plan):
    return {(breach.rule, breach.farm) for breach in verify_plan(scenario, plan).breaches}


def with_legs(plan, **changes):
    def changed(trip):
        return trip.model_copy(update={"legs": tuple(leg.model_copy(update=changes) for leg in trip.legs)})

    schedules = [
        each.model_copy(update={"trips": tuple(map(changed, each.trips))}) for each in plan.schedules
    ]
    return plan.model_copy(update={"schedules": tuple(schedules)})


@pytest.fixture
def road(tmp_path):
    world = World(tmp_path)
    world.road(*((east, 0) for east in range(-2000, 16_001, 1000)))
    world.site("V", (15_000, 20))
    world.site("D", (15_000, 20), "dairy")
    return world


def test_a_call_in_an_infected_yard(road):
    road.case((0, 30))
    road.farm("SAME", (20, 30), vet="V", dairy="D", milk_l=1)
    road.farm("NEXT", (1000, 30), vet="V", dairy="D", milk_l=1)
    plan = make_plan(road.scenario(biosecurity={"yard_m": 0}, vets={"visit_hours": 1}))
    broken = rules_broken(road.scenario(vets={"visit_hours": 1}), plan)
    assert broken == {("excluded-farm", "SAME"), ("own-trip", "SAME")}


def test_a_trip_of_its_own_stays_allowed_once_the_yard_is_cleared(road):
    for name, east, status in (("SAME", 20, ""), ("S", 0, "suspected"), ("T", 5000, "suspected")):
        road.farm(name, (east, 30), vet="V", status=status)
    plan = make_plan(road.scenario())
    road.farms[1]["status"] = "cleared"
    assert rules_broken(road.scenario(), plan) == set()


def test_a_suspect_of_another_species_that_is_left_out(road):
    road.farm("S", (0, 30), vet="V", species="cattle")
    plan = make_plan(road.scenario())
    road.farms[0]["status"] = "suspected"
    assert rules_broken(road.scenario(), plan) == {("left-out", "S")}


def test_a_free_farm_too_soon_after_quarantine(road):
    road.case((0, 500))
    road.farm("Q", (1000, 30), vet="V")
    road.farm("F", (14_000, 30), vet="V")
    scenario = road.scenario()
    plan = make_plan(scenario)
    assert [each.farms for each in verify_plan(scenario, plan).warnings] == [("Q", "F")]
    rested = make_plan(road.scenario(biosecurity={"quarantine_rest_days": 1}))
    assert rules_broken(road.scenario(biosecurity={"quarantine_rest_days": 2}), rested) == {
        ("quarantine-rest", "F")
    }


@pytest.fixture
def gate(road):
    road.case((0, 1000))
    road.farm("X", (500, 240))
    road.farm("Q", (-1000, 30), vet="V")
    return road


def test_a_new_case_forbids_the_trip_past_its_gate_but_not_on_a_main_road(gate):
    plan = make_plan(gate.scenario())
    gate.farms[1]["status"] = "infected"
    assert ("infected-gate", "X") in rules_broken(gate.scenario(), plan)
    gate.ways[0][1]["highway"] = "primary"
    assert ("infected-gate", "X") not in rules_broken(gate.scenario(), plan)


def test_a_gate_that_is_hidden_or_invented_or_not_paid_for(gate):
    gate.farms[1]["status"] = "infected"
    scenario = gate.scenario()
    plan = make_plan(scenario)
    assert rules_broken(scenario, plan) == set()
    assert ("infected-gate", "X") in rules_broken(scenario, with_legs(plan, infected_passed=()))
    assert rules_broken(scenario, with_legs(plan, infected_passed=("X", "case1"))) == {("figure", None)}
    unpaid = make_plan(gate.scenario(costs={"infected_pass": 0}))
    assert rules_broken(scenario, unpaid.model_copy(update={"situation": plan.situation})) == {
        ("figure", None)
    }


@pytest.mark.parametrize("cells", [{"vet": "V"}, {"dairy": "D", "milk_l": 1}, {"rendering": "R"}])
def test_a_drive_that_is_hidden_or_is_not_the_only_way(road, cells):
    road.site("R", (15_000, 20), "rendering")
    road.road((0, 0), (0, 800), **DRIVE)
    road.farm("X", (10, 400), status="infected")
    road.farm("BEHIND", (-10, 790), **cells)
    scenario = road.scenario()
    plan = make_plan(scenario)
    assert rules_broken(scenario, plan) == set()
    assert rules_broken(scenario, with_legs(plan, infected_drives=())) == {("infected-drive", "X")}
    road.road((0, 800), (-2000, 800), (-2000, 0), **DRIVE)
    assert rules_broken(road.scenario(), plan) == {("infected-drive", "X")}


@pytest.mark.parametrize(("days", "farms"), [(3, ("S", "A", "B")), (1, ("S", "A")), (0, None)])
def test_the_farms_after_a_call_at_a_new_case_are_named(road, days, farms):
    road.case((0, 500))
    road.farm("S", (1000, 30), vet="V", status="suspected")
    road.farm("A", (2000, 30), vet="V")
    road.farm("B", (8000, 30), vet="V")
    plan = make_plan(road.scenario(vets={"visit_hours": 6}))
    road.farms[1]["status"] = "infected"
    warnings = verify_plan(
        road.scenario(vets={"visit_hours": 6}, biosecurity={"exposed_days": days}), plan
    ).warnings
    assert next((each.farms for each in warnings if each.code == "exposed"), None) == farms
