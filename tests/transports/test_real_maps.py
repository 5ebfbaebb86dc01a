"""Whole plans on real roads."""

from dataclasses import replace

import pytest

import epiroute
from epiroute.scenario import validate_settings
from epiroute.transports.reports.summary import summarise
from epiroute.transports.reports.zone_coverage import day_number, zone_coverage
from tests.maps import verified_plan


def load(shared, name, **settings):
    scenario = epiroute.load_scenario(shared / "scenarios" / name / "scenario.toml")
    return replace(scenario, settings=validate_settings({"date": scenario.settings.date, **settings}))


@pytest.mark.parametrize(("name", "some_fail"), [("rutland", False), ("isle-of-man", True)])
@pytest.mark.parametrize(
    "settings",
    [
        {},
        {
            "disinfection": {"units": "fixed"},
            "milk": {"trips": "existing"},
            "carcasses": {"method": "two-level"},
        },
    ],
)
def test_every_farm_is_planned_or_left_out(shared, name, some_fail, settings):
    scenario = load(shared, name, **settings)
    plan = verified_plan(scenario, iterations=10)
    for kind, column in (("vet", "vet"), ("milk", "dairy"), ("carcass", "rendering")):
        served = [stop.farm for each, trip in plan.trips() if each.kind == kind for stop in trip.stops]
        left_out = [entry.farm for entry in plan.left_out if entry.kind == kind]
        assert sorted(served + left_out) == sorted(
            farm.id for farm in scenario.farms if getattr(farm, column)
        )
    assert (
        any(entry.reason == "unreachable" and " t, " in entry.message for entry in plan.left_out) == some_fail
    )


def test_pooling_clears_rutlands_quarantine_zone_in_a_day(shared):
    alone = load(shared, "rutland")
    pooled = load(shared, "rutland", vets={"assign": "pooled"})
    plan = verified_plan(alone, only=["vet"])
    assert day_number(plan, zone_coverage(alone, plan)[-1].last_day) >= 28
    assert 'assign = "pooled"' in summarise(alone, plan)
    plan = verified_plan(pooled, only=["vet"])
    on_day_one = [stop for _, trip in plan.trips() if trip.date == plan.date for stop in trip.stops]
    assert sum(stop.zone == "quarantine" for stop in on_day_one) == 22
    assert max(day_number(plan, trip.date) for _, trip in plan.trips()) <= 5
    assert "Quarantine zone finished on day 1" in summarise(pooled, plan)
