"""The planner's own plans: the checker passes them, and fails them once they are broken."""

from dataclasses import replace

import pytest
import shapely

import epiroute
from epiroute.exercises import write_demo
from epiroute.plan import Entries
from epiroute.scenario import assemble, read_inputs, validate_settings
from epiroute.zones import Zone
from tests.verify.one_road import faults, with_trip


def varied(inputs, **sections):
    given = inputs.settings.model_dump(exclude_unset=True) | sections
    return assemble(replace(inputs, settings=validate_settings(given)))


def planned(scenario):
    """Return a quick plan, as it is read back from plan.json."""
    return epiroute.Plan.model_validate_json(epiroute.make_plan(scenario, iterations=1, workers=1).to_json())


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    return read_inputs(write_demo(tmp_path_factory.mktemp("demo")))


@pytest.fixture(scope="module")
def scenario(demo):
    return varied(demo, vets={})


@pytest.fixture(scope="module")
def plan(scenario):
    return planned(scenario)


@pytest.mark.parametrize("units", ["mobile", "fixed"])
@pytest.mark.parametrize("name", ["rutland", "isle-of-man"])
def test_plans_on_real_maps_pass(shared, name, units):
    scenario = varied(
        read_inputs(shared / "scenarios" / name / "scenario.toml"), disinfection={"units": units}
    )
    plan = planned(scenario)
    assert epiroute.verify_plan(scenario, plan).breaches == ()
    assert any(entry.failed for entry in plan.left_out) == (name == "isle-of-man")


@pytest.mark.parametrize(
    "sections",
    [
        {"costs": {"by": "distance"}, "milk": {"trips": "existing", "capacity_l": 5000}},
        {"vets": {"rounds": 3, "repeat_days": 2, "stand_down_days": 3, "order": "low-risk-first"}},
        {"carcasses": {"method": "two-level", "disinfect": "station"}, "truck": {"max_kmh": 10}},
        {"vets": {"assign": "pooled", "rounds": 2}},
        {"disease": "foot-and-mouth", "zones": {"quarantine_km": 1, "surveillance_km": 1}},
    ],
)
def test_plans_with_unusual_settings_pass(demo, sections):
    scenario = varied(demo, **sections)
    assert epiroute.verify_plan(scenario, planned(scenario)).breaches == ()


def test_a_plan_round_official_polygons_alone_passes(demo):
    area = shapely.box(2.2, 54.74, 2.4, 54.82) - shapely.box(2.29, 54.78, 2.31, 54.8)
    inputs = replace(demo, polygons=((Zone.QUARANTINE, area),))
    scenario = varied(inputs, vets={}, zones={"quarantine_km": 0, "surveillance_km": 0})
    plan = planned(scenario)
    assert any(leg.disinfections for _, trip in plan.trips() for leg in trip.legs[1:])
    assert epiroute.verify_plan(scenario, plan).breaches == ()


def test_each_penalty_that_is_struck_from_a_real_leg_is_missed(scenario, plan):
    struck = 0
    for index, trip in enumerate(plan.schedules[0].trips):
        for place, leg in enumerate(trip.legs):
            for rule, changes in (
                ("zone-entry", {"entries": Entries(surveillance=0, quarantine=0)}),
                ("disinfection", {"disinfections": 0}),
            ):
                if (broken := leg.model_copy(update=changes)) != leg:
                    legs = (*trip.legs[:place], broken, *trip.legs[place + 1 :])
                    verdict = epiroute.verify_plan(scenario, with_trip(plan, index, legs=legs))
                    assert (trip.id, rule) in faults(verdict)
                    struck += 1
    assert struck >= 5


def test_a_plan_made_before_a_new_case_fails_for_the_trip_that_calls_there(demo, scenario, plan):
    trip = next(trip for _, trip in plan.trips() if trip.stops[0].zone == "free")
    farms = [replace(f, status="infected") if f.id == trip.stops[0].farm else f for f in demo.farms]
    later = varied(replace(demo, farms=tuple(farms)), vets={})
    verdict = epiroute.verify_plan(later, plan)
    assert (trip.id, "excluded-farm") in faults(verdict)
    assert len(verdict.trips_not_allowed) < len(list(plan.trips()))
