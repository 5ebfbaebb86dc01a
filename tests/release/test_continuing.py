"""A plan that a release stored can be continued."""

from pathlib import Path

import pytest

import epiroute

FOLDER = Path(__file__).parent / "1.0"


@pytest.mark.parametrize("time", ["00:00", "05:20", "08:10", "11:00"])
def test_a_plan_of_release_1_goes_on_with_its_own_visits_and_hauls(time):
    scenario = epiroute.load_scenario(FOLDER / "scenario.toml")
    stored = epiroute.read_plan(FOLDER / "plan.json")
    plan = epiroute.make_plan(scenario, after=stored, now=time)
    assert plan.number == 2 and epiroute.verify_plan(scenario, plan).ok
    old = {trip.id: trip for _, trip in stored.trips()}
    for schedule, trip in plan.trips():
        assert [stop.farm for stop in trip.stops] == [stop.farm for stop in old[trip.id].stops]
        # Release 1.0 left tankers no time to unload.
        assert trip.change == "kept" or schedule.kind == "milk"
